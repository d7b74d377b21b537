(** Under [compartments]: how a step changes the stack and the running compartment, and the invariant that each
    activation holds only objects that are shared or its compartment's. *)

From Coq Require Import Lia.
From TaggedC Require Import Rules Step Compartments Lifetimes StepCorrect Invariants Mirror.

Lemma in_set_nth {A} (default new x : A) index : forall table,
  In x (set_nth default index new table) -> x = new \/ x = default \/ In x table.
Proof. induction index; intros [|] [<- | H]; cbn in *; auto; apply IHindex in H; cbn in H; tauto. Qed.

Lemma same_holder_eq l r : same_holder l r = true -> l = r.
Proof. destruct l, r; cbn; try easy; now intros ->%Nat.eqb_eq. Qed.

Section Control.
Context (config : layout) {E : Environment} (prog : program).

#[local] Hint Extern 0 Policy => exact (compartments config) : typeclass_instances.

Lemma compartments_tidy : tidy.
Proof. split; intros *; cbn; [destruct (forallb _ _) | | destruct (may_touch _ _ _)]; now inversion 1. Qed.

Lemma in_owned a n : In n (owned a) <-> In (Some n) (objects a) \/ In n (allocas a).
Proof.
  unfold owned. rewrite in_app_iff, in_flat_map. split; (intros [H | ?]; [left | auto]).
  - destruct H as ([?|] & ? & Hn); cbn in Hn; intuition congruence.
  - exists (Some n). cbn. auto.
Qed.

Lemma object_of_owned a o n : object_of a o = Some n -> In n (owned a).
Proof.
  unfold object_of. intros H. apply in_owned. left.
  destruct (nth_in_or_default o (objects a) None); congruence.
Qed.

Lemma owned_set_object a o number top n : In n (owned (set_object a o number top)) -> In n (owned a) \/ number = Some n.
Proof. rewrite !in_owned. intros [[? | [[=] | ?]]%in_set_nth | ?]; auto. Qed.

(** ** Rules that stay in their activation *)

Definition changes_activation (r : Rule.name) : bool :=
  match r with Rule.Start | Rule.Call | Rule.Resume | Rule.LongJump => true | _ => false end.

Lemma staying_keeps I c r act :
  ordinary_actions_keep prog I -> (forall n, In n (owned (current c)) -> keeps I (end_local n)) ->
  choose_rule prog c = Some (r, act) -> changes_activation r = false -> keeps I act.
Proof.
  intros [Hask] Hend H Hr.
  assert (Hsame : forall m, I m -> I (with_pc m (pc m))) by now intros [].
  assert (forall join t, keeps I (ask_pc (SplitT join t)))
    by (intros join t m Hm; exact (Hsame _ (Hask _ (SplitT join t) m Hm))).
  assert (forall l t, keeps I (ask_pc (ExprSplitT l t)))
    by (intros l t m Hm; exact (Hsame _ (Hask _ (ExprSplitT l t) m Hm))).
  assert (forall l, keeps I (ask_pc (JoinT l))) by (intros l m Hm; exact (Hsame _ (Hask _ (JoinT l) m Hm))).
  assert (forall l t, keeps I (ask_pc_and_value (ExprJoinT l t)))
    by (intros l t m Hm; exact (Hsame _ (Hask _ (ExprJoinT l t) m Hm))).
  assert (forall o, keeps I (end_if_alive prog (current c) o)).
  { intros o. unfold end_if_alive. destruct (object_of _ _) eqn:Ho; [apply object_of_owned in Ho|]; keep. }
  clear Hsame. rule_cases H; try discriminate Hr; cbn [current] in *; keep.
Qed.

Definition runs_with (rights : PC) (m : machine) : Prop := pc m = rights.

Lemma runs_with_kept rights :
  ordinary_actions_keep prog (runs_with rights) /\ (forall n, keeps (runs_with rights) (end_local n)) /\
  keeps (runs_with rights) (create_globals prog).
Proof.
  assert (forall A (q : question A), keeps (runs_with rights) (ask q)).
  { intros A q m. unfold ask. now destruct (decide _ _ _ _) as [[]|]. }
  assert (forall A (f : world -> A * world), keeps (runs_with rights) (interact f)).
  { intros A f m. unfold interact. now destruct (f _). }
  assert (forall heap address bytes new, keeps (runs_with rights) (install heap address bytes new)).
  { intros * m. unfold install. now destruct (forallb _ _). }
  repeat split; auto; intros; unfold load_bytes, store_bytes, begin_local, end_local, malloc, free; keep;
    unfold begin_global; keep; now intros m.
Qed.

(** ** Who may end an object *)

(** The object with this serial number, if it is still alive, is shared or belongs to [c]. *)
Definition held (c : compartment) (number : nat) (m : machine) : Prop :=
  (number < objects_begun m)%nat /\
  forall o owner, In o (live m) -> serial o = number -> made_for o = Owned owner -> owner = c.

Lemma held_kept c number : all_actions_keep prog (held c number).
Proof.
  apply all_actions_keep_by_changes; unfold held.
  - now intros m m' -> ->.
  - intros * m [Hnumber H]. unfold install. destruct (forallb _ _); [|now split].
    cbn -[change]. split; [lia|]. intros o owner [<- | ?]; [cbn; lia | eauto].
  - intros o l m [Hnumber H]. split; [assumption|]. cbn -[change]. intros o' owner [? _]%filter_In. eauto.
Qed.

Lemma begin_local_held f o size_tag address bytes m number m' :
  begin_local f o size_tag address bytes m = Ok number m' -> mirrors m -> held (inside (pc m)) number m'.
Proof.
  unfold begin_local. intros (new & m1 & (Hdecide & _ & Hlive & Hbegun & _)%ask_ok & H)%bind_ok Hm.
  unfold install in H. destruct (forallb _ _); [|discriminate]. injection H as <- <-.
  split; cbn -[change]; [lia|]. rewrite Hlive, Hbegun. intros o' owner [<- | Ho'%(numbered m Hm)] Hserial; [|lia].
  cbn in Hdecide. destruct (shared_local _ _); injection Hdecide as <- _; cbn; congruence.
Qed.

(** Carries a property along the hypotheses that say that actions succeeded. *)
Ltac carry I :=
  repeat match goal with
  | H : ?act ?m = Ok _ ?m', Hm : I ?m |- _ =>
      lazymatch goal with _ : I m' |- _ => fail | _ => idtac end;
      assert (I m') by (refine (keeps_ok I act _ _ _ _ H Hm); solve [keep])
  end.

Lemma begin_on_top_held a o bytes size_tag m begun m' :
  begin_on_top prog a o bytes size_tag m = Ok begun m' -> mirrors m -> held (inside (pc m)) (fst begun) m'.
Proof. unfold begin_on_top. intros H. succeeded. eapply begin_local_held. eassumption. Qed.

Lemma pass_varargs_held callee types arguments m callee' m' :
  pass_varargs prog callee types arguments m = Ok callee' m' -> mirrors m ->
  running callee' = running callee /\ forall n, In n (owned callee') ->
    In n (owned callee) \/ held (inside (pc m)) n m'.
Proof.
  unfold pass_varargs. intros H Hm. destruct (varargs _); succeeded; [|auto]. split; [reflexivity|].
  intros n [? | [= <-]]%owned_set_object; [auto | right].
  destruct (mirrors_kept prog compartments_tidy) as [[]]. carry (@mirrors (compartments config) E).
  destruct (runs_with_kept (pc m)) as [[] _]. assert (runs_with (pc m) m) by reflexivity. carry (runs_with (pc m)).
  match goal with H : begin_on_top _ _ _ _ _ ?m1 = Ok ?begun _, Hpc : runs_with _ ?m1 |- _ =>
    apply begin_on_top_held in H; [rewrite Hpc in H | assumption];
    destruct (held_kept (inside (pc m)) (fst begun)) as [[]]; carry (held (inside (pc m)) (fst begun))
  end. assumption.
Qed.

(** ** The four ways in which a step treats the stack *)

Inductive movement (c : configuration) (m : machine) (r : Rule.name) (c' : configuration) (m' : machine) : Prop :=
  | stays :
      callers c' = callers c -> running (current c') = running (current c) -> pc m' = pc m ->
      (forall n, In n (owned (current c')) -> In n (owned (current c)) \/ held (inside (pc m)) n m') ->
      movement c m r c' m'
  | starts :
      focus c = Starting -> callers c' = [] -> running (current c') = start_function prog -> pc m' = pc m ->
      owned (current c') = [] ->
      movement c m r c' m'
  | calls types ty p pointer arguments k :
      r = Rule.Call -> ready (focus c) (pending c) = Some (OCall types ty, Scalar p pointer :: arguments, k) ->
      callers c' = Caller (current c) k (pc m) ty :: callers c ->
      entered config (inside (pc m)) (running (current c)) (running (current c')) pointer = Some (inside (pc m')) ->
      (forall n, In n (owned (current c')) -> held (inside (pc m')) n m') ->
      movement c m r c' m'
  | returns passed to :
      r = Rule.Resume \/ r = Rule.LongJump -> callers c = passed ++ to :: callers c' ->
      current c' = waiting to -> pc m' = saved_pc to ->
      movement c m r c' m'.

Lemma landing_found wanted s : forall passed a a_pc to, find_landing wanted passed a a_pc s = Some to ->
  (lands_in to = a /\ landing_pc to = a_pc /\ landing_callers to = s) \/
  exists between next, s = between ++ next :: landing_callers to /\ lands_in to = waiting next /\
    landing_pc to = saved_pc next.
Proof.
  induction s as [|next s IH]; intros passed a a_pc to; cbn; destruct (find _ _); try discriminate;
    try (intros [= <-]; now left).
  intros [(? & ? & <-) | (between & last & -> & ?)]%IH; right;
    [now exists [], next | now exists (next :: between), last].
Qed.

Lemma pass_result_pc to callee v m v' m' : pass_result to callee v m = Ok v' m' -> runs_with (saved_pc to) m'.
Proof.
  unfold pass_result. intros H. succeeded. eapply (keeps_ok (runs_with _)); [| eassumption | reflexivity].
  assert (forall callee_pc t, keeps (runs_with (saved_pc to))
    (set_pc (saved_pc to) ;; ask_pc_and_value (CallerRetT callee_pc (running (waiting to)) callee t))) as Hrule by easy.
  unfold retag. destruct v;
    repeat (apply Hrule || apply keeps_ret || apply keeps_map_each || apply keeps_bind || intro t0 || intros ?bytes).
Qed.

Lemma call_entered caller callee pointer m u m' :
  ask_pc (CallT caller (Some callee) pointer) m = Ok u m' ->
    entered config (inside (pc m)) caller callee pointer = Some (inside (pc m')).
Proof.
  unfold ask_pc. intros (new & m1 & [H _]%ask_ok & [= _ <-])%bind_ok. cbn in H. unfold call_rule in H.
  destruct (entered _ _ _ _ _); [now injection H as <- _ | discriminate].
Qed.

Lemma staying_moves c m r act c' m' :
  choose_rule prog c = Some (r, act) -> act m = Ok c' m' -> mirrors m -> changes_activation r = false ->
    movement c m r c' m'.
Proof.
  intros H Hact Hm Hr. destruct (runs_with_kept (pc m)) as (Hordinary & Hend & _).
  assert (Hpc : pc m' = pc m) by (eapply (keeps_ok (runs_with _)); [eapply staying_keeps | |]; eauto; reflexivity).
  clear Hordinary Hend. revert Hact.
  rule_cases H; try discriminate Hr; unfold begin_unless_alive, end_if_alive; intros Hact;
    apply bind_ok in Hact as (? & ? & ? & Hact) || idtac;
    try match goal with H : match object_of ?a ?o with _ => _ end _ = _ |- _ => destruct (object_of a o) end;
    repeat match goal with
    | H : bind _ _ _ = Ok _ _ |- _ => apply bind_ok in H as (? & ? & ? & H)
    | H : ret _ _ = Ok _ _ |- _ => injection H as <- <-
    end;
    (apply stays; [reflexivity | reflexivity | assumption | try solve [intros ? ?; now left]]); cbn [current].
  all: try (intros number [? | Hnew]%owned_set_object; [now left | right]; inversion Hnew; subst;
    eauto using begin_local_held, begin_on_top_held).
  intros number. rewrite !in_owned. cbn [add_alloca objects allocas]. rewrite in_app_iff.
  intros [? | [? | [<- | []]]]; auto. right.
  eapply (keeps_ok (held _ _)); [| eassumption | eapply begin_on_top_held; eassumption]. keep.
Qed.

Lemma step_moves c m r c' m' : step prog c m r (Ok c' m') -> mirrors m -> movement c m r c' m'.
Proof.
  intros (act & H & Hact%eq_sym)%step_chosen Hm. destruct (changes_activation r) eqn:Hr; [|eauto using staying_moves].
  revert Hact. rule_cases H; try discriminate Hr; intros Hact; clear Hr.
  - destruct (runs_with_kept (pc m)) as (_ & _ & ?). assert (runs_with (pc m) m) by reflexivity.
    succeeded. carry (runs_with (pc m)). now apply starts.
  - succeeded. destruct (mirrors_kept prog compartments_tidy) as [[]]. carry (@mirrors (compartments config) E).
    match goal with H : ask_pc _ _ = Ok _ ?m1 |- _ =>
      apply call_entered in H; destruct (runs_with_kept (pc m1)) as [[] _];
      assert (runs_with (pc m1) m1) by reflexivity; carry (runs_with (pc m1))
    end.
    match goal with H : pass_varargs _ _ _ _ _ = _ |- _ => apply pass_varargs_held in H as [Hrunning Hheld];
      [|assumption] end.
    unfold runs_with in *. eapply calls; cbn [focus pending current callers ready]; [reflexivity | ..].
    + match goal with H : _ ++ _ = _ |- _ => now rewrite H end.
    + reflexivity.
    + rewrite Hrunning. cbn [running new_activation]. congruence.
    + intros number [[] | ?]%Hheld. congruence.
  - succeeded. match goal with H : find_landing _ _ _ _ _ = Some ?to |- _ => apply landing_found in H;
      rename H into Hfound;
      assert (Hpc : runs_with (landing_pc to) m');
      [destruct (runs_with_kept (landing_pc to)) as (_ & ? & _) | unfold runs_with in Hpc] end.
    { eapply (keeps_ok (runs_with _)); [| eassumption |]; [keep|].
      match goal with H : ask_pc_and_value _ _ = _ |- _ => now injection H as _ <- end. }
    destruct Hfound as [(-> & ? & ->) | (between & next & Hs & -> & ?)].
    + apply stays; auto; congruence.
    + apply (returns _ _ _ _ _ between next); auto; congruence.
  - succeeded. match goal with H : pass_result ?to _ _ _ = _ |- _ => apply pass_result_pc in H;
      carry (runs_with (saved_pc to)) end.
    match goal with H : hd_error ?s = _ |- _ => destruct s; [discriminate H | injection H as ->] end.
    eapply (returns _ _ _ _ _ []); [now left | reflexivity | reflexivity | assumption].
Qed.

Lemma never_starts_again c m r c' m' : step prog c m r (Ok c' m') -> focus c' <> Starting.
Proof.
  intros (act & H & Hact%eq_sym)%step_chosen. revert Hact. rule_cases H; intros Hact;
    repeat apply bind_ok in Hact as (? & ? & _ & Hact); now injection Hact as <- _.
Qed.

Lemma entered_user from caller callee pointer to c :
  entered config from caller callee pointer = Some to -> code_of (rights_of config callee) = User c -> c = to.
Proof.
  unfold entered. intros H Hcode. rewrite Hcode in H.
  destruct (code_of (rights_of config caller)); try destruct (_ || _); congruence.
Qed.

(** ** The invariant *)

Definition starts_in_library : Prop := code_of (rights_of config (start_function prog)) = StartUp.

Definition settled (m : machine) (a : activation) (rights : PC) : Prop :=
  (forall n, In n (owned a) -> held (inside rights) n m) /\
  (starts_in_library -> forall c, code_of (rights_of config (running a)) = User c -> c = inside rights).

Lemma reachable_mirrors w r : reachable prog w r -> mirrors (machine_of r).
Proof. apply reachable_keeps; [apply mirrors_kept, compartments_tidy | apply mirrors_initially]. Qed.

Theorem reachable_settled w c m : reachable prog w (Ok c m) ->
  (c = initial_configuration /\ m = initial_machine w) \/
  (focus c <> Starting /\ settled m (current c) (pc m) /\
    Forall (fun to => settled m (waiting to) (saved_pc to)) (callers c)).
Proof.
  remember (Ok c m) as r eqn:Hr. intros H. revert c m Hr.
  induction H as [|c m r next Hreachable IH Hstep]; intros c' m' Hr; [injection Hr; auto | subst next; right].
  split; [eapply never_starts_again, Hstep|].
  assert (Hheld : forall owner n, held owner n m -> held owner n m')
    by (intros owner n; apply (step_keeps prog _ _ _ _ _ (held_kept owner n) Hstep)).
  assert (Hsettled : forall a rights, settled m a rights -> settled m' a rights) by (intros a rights []; split; auto).
  assert (Hstart : running (current c') = start_function prog -> owned (current c') = [] ->
    settled m' (current c') (pc m')).
  { unfold settled, starts_in_library. intros -> ->. split; [easy | congruence]. }
  destruct (IH c m eq_refl) as [[-> ->] | (Hfocus & Hcurrent & Hcallers)].
  { apply step_chosen in Hstep as (act & [= <- <-] & Hact%eq_sym).
    repeat apply bind_ok in Hact as (? & ? & _ & Hact). injection Hact as <- _. split; [now apply Hstart | constructor].
    }
  apply Hsettled in Hcurrent. eapply Forall_impl in Hcallers; [|intro; apply Hsettled].
  destruct (step_moves _ _ _ _ _ Hstep (reachable_mirrors _ _ Hreachable))
    as [-> Hrunning -> Howned | ? | ? ? ? ? ? ? _ _ -> Hentered Howned | passed to _ Hs -> ->].
  - split; [|assumption]. destruct Hcurrent. split; [intros n []%Howned; auto | now rewrite Hrunning].
  - contradiction.
  - split; [split; eauto using entered_user | now constructor].
  - rewrite Hs in Hcallers. apply Forall_app in Hcallers as [_ Hcallers]. now inversion Hcallers.
Qed.

Theorem code_runs_with_its_rights w c m owner :
  starts_in_library -> reachable prog w (Ok c m) -> focus c <> Starting ->
  code_of (rights_of config (running (current c))) = User owner -> inside (pc m) = owner.
Proof. intros Hstart [[-> _] | (_ & [_ H] & _)]%reachable_settled ? ?; [easy | symmetry; auto]. Qed.

Theorem control_enters w c m r c' m' :
  reachable prog w (Ok c m) -> step prog c m r (Ok c' m') -> inside (pc m') <> inside (pc m) ->
  let caller := rights_of config (running (current c)) in
  let callee := rights_of config (running (current c')) in
  (r = Rule.Call /\ code_of callee = User (inside (pc m')) /\
     (exported callee = true \/ code_of caller = StartUp \/
      code_of caller = Dispatcher /\
        exists op p arguments k, ready (focus c) (pending c) =
          Some (op, Scalar p (Owned (inside (pc m'))) :: arguments, k)))
  \/ ((r = Rule.Resume \/ r = Rule.LongJump) /\
      exists to, In to (callers c) /\ current c' = waiting to /\ pc m' = saved_pc to).
Proof.
  intros Hm%reachable_mirrors Hstep Hchange. cbn zeta.
  destruct (step_moves _ _ _ _ _ Hstep Hm) as [| | ? ? ? pointer ? ? Hr Hready _ H _ | passed to Hr Hs ? ?];
    try congruence.
  - left. split; [assumption|]. unfold entered in H.
    destruct (code_of (rights_of config (running (current c)))), (code_of (rights_of config (running (current c'))));
      try match type of H with (if ?condition then _ else _) = _ => destruct condition eqn:Hcondition end;
      try congruence; injection H as ->; (split; [reflexivity|]); auto;
      apply orb_prop in Hcondition as [Hcondition | Hcondition]; auto;
      try (now apply Nat.eqb_eq in Hcondition); try (now apply andb_prop in Hcondition; left).
    apply same_holder_eq in Hcondition as ->. eauto 8.
  - right. split; [assumption|]. exists to. rewrite Hs. auto using in_elt.
Qed.

End Control.
