(** The step function and the step relation are the same. *)

From TaggedC Require Import Rules Step.

(** Splits into the cases of [choose_rule], given [H : choose_rule prog c = Some (r, act)]. *)
Ltac rule_cases H :=
  match type of H with choose_rule _ ?c = _ => destruct c as [?ctl ?k ?a ?s] end;
  unfold choose_rule, start_up, evaluate, deliver, execute, proceed, resume, finish, go_on, apply, leaf, call, host,
    branch, go in H;
  repeat match type of H with
  | match ?x with _ => _ end = _ => (is_var x; destruct x) || destruct x eqn:?; try discriminate H
  | _ => progress unfold apply_fixed, apply_1, apply_2, apply_3, cast in H
  end;
  injection H as <- <-; unfold address_of, long_jump, give.

Section Correct.
Context {P : Policy} {E : Environment} (prog : program).

Definition continue_with {A} (m : status) (act : action A) : result A :=
  match m with Running m => act m | Stopped o m => Halt o m end.

Lemma performs_bind {A B} m (act : action A) a m' (rest : A -> action B) :
  m ⊢ act ⇓ a ⊣ m' -> continue_with m (bind act rest) = continue_with m' (rest a).
Proof. destruct 1 as [? ? ? ? H | ? ? ? ? ? H |]; cbn; unfold bind; now rewrite ?H. Qed.

Lemma conclude_ret c m : continue_with m (ret c) = conclude c m.
Proof. now destruct m. Qed.

Lemma ready_host a s c k known ty operands k' :
  ready c k = Some (OHost known ty, operands, k') -> choose_rule prog ⟨c, k, a, s⟩ = host prog a s known ty operands k'.
Proof.
  unfold ready. intros H.
  repeat match type of H with match ?x with _ => _ end = _ => destruct x; try discriminate H end;
    now injection H as -> <- <-.
Qed.

Lemma rule_is_chosen c m r c' m' :
  rule prog c m r c' m' -> exists act, choose_rule prog c = Some (r, act) /\ continue_with m act = conclude c' m'.
Proof.
  destruct 1; subst;
    try match goal with
    | H : ready _ _ = _ |- _ => rewrite (ready_host _ _ _ _ _ _ _ _ H)
    | H : head_of ?st = _ |- _ => destruct st as [| | | [] | | | | | | | | | | |]; try discriminate H; injection H as ->
    | H : crosses_pointer_and_integer ?from ?to = _ |- _ => destruct from, to; try discriminate H
    | H : _ <> 0 |- _ => apply Z.eqb_neq in H
    end;
    cbn [choose_rule evaluate leaf deliver apply apply_fixed apply_1 finish execute]; unfold go_on;
    repeat match goal with H : _ = _ |- _ => rewrite H end;
    (eexists; split; [reflexivity|]); unfold address_of, long_jump;
    repeat (erewrite performs_bind by eassumption; cbn [fst snd]); apply conclude_ret.
Qed.

Lemma performs_total {A} m (act : action A) : A -> exists a m', m ⊢ act ⇓ a ⊣ m'.
Proof.
  intros any. destruct m as [m | o m]; [destruct (act m) as [a m' | o m'] eqn:H|].
  - exists a, (Running m'). now constructor.
  - exists any, (Stopped o m'). now constructor.
  - exists any, (Stopped o m). constructor.
Qed.

Ltac inhabit :=
  repeat first
    [ exact default_value | exact default_location | exact default_pc | exact exit_call | exact zero | constructor ].

(** Performs the actions of a rule one after the other, which leaves its premises as hypotheses. *)
Ltac perform_all m act :=
  lazymatch act with
  | bind ?first ?rest =>
      let x := fresh "x" in let m' := fresh "m" in
      destruct (performs_total m first ltac:(inhabit)) as (x & m' & ?);
      let continue x := (let next := eval cbv beta in (rest x) in perform_all m' next) in
      lazymatch type of x with
      | unit => destruct x; continue tt
      | (_ * _)%type => let y := fresh "y" in let z := fresh "z" in
          destruct x as [y z]; let pair := constr:((y, z)) in continue pair
      | _ => continue x
      end
  | _ => idtac
  end.

Lemma chosen_has_rule c m r act : choose_rule prog c = Some (r, act) -> exists c' m', rule prog c m r c' m'.
Proof.
  intros H. pose (chosen := fun _ : action configuration => True). assert (Hact : chosen act) by exact I.
  revert Hact. rule_cases H; intros Hact;
    match type of Hact with _ ?act => perform_all m act end; clear Hact; cbn [fst snd] in *;
    repeat match goal with
    | H : (_ =? 0) = true |- _ => apply Z.eqb_eq in H; subst
    | H : (_ =? 0) = false |- _ => apply Z.eqb_neq in H
    end;
    do 2 eexists; econstructor; solve [eassumption | reflexivity].
Qed.

Theorem step_function_complete c m r next : step prog c m r next -> step_function prog c m = Some (r, next).
Proof.
  intros [c' m' H]. apply rule_is_chosen in H as (act & Hchosen & Hact).
  unfold step_function. now rewrite Hchosen, <- Hact.
Qed.

Theorem step_function_sound c m r next : step_function prog c m = Some (r, next) -> step prog c m r next.
Proof.
  intros H. assert (exists next', step prog c m r next') as (next' & Hstep).
  { unfold step_function in H. destruct (choose_rule prog c) as [[r' act]|] eqn:Hchosen; [|discriminate].
    injection H as -> _. destruct (chosen_has_rule c (Running m) _ _ Hchosen) as (c' & m' & Hrule).
    eexists. constructor. exact Hrule. }
  rewrite (step_function_complete _ _ _ _ Hstep) in H. now injection H as <-.
Qed.

Corollary step_deterministic c m r1 next1 r2 next2 :
  step prog c m r1 next1 -> step prog c m r2 next2 -> r1 = r2 /\ next1 = next2.
Proof. intros H1%step_function_complete H2%step_function_complete. split; congruence. Qed.

Lemma step_chosen c m r next : step prog c m r next -> exists act, choose_rule prog c = Some (r, act) /\ next = act m.
Proof. intros [c' m' (act & Hchosen & Hact)%rule_is_chosen]. eauto. Qed.

Lemma run_function_runs steps : forall c m, run prog c m (run_function prog steps c m).
Proof.
  induction steps as [|steps IH]; intros c m; cbn [run_function]; [constructor|].
  destruct (step_function prog c m) as [[r [c' m' | o m']]|] eqn:H; constructor; auto using step_function_sound.
Qed.

End Correct.
