(** A property of the machine is kept by every step if the few primitive actions keep it. *)

From TaggedC Require Import Rules Step StepCorrect.

Create HintDb keeps discriminated.

Section Keeps.
Context {P : Policy} {E : Environment}.

Definition keeps {A} (I : machine -> Prop) (act : action A) : Prop := forall m, I m -> I (machine_of (act m)).

Lemma keeps_ret {A} I (a : A) : keeps I (ret a).
Proof. now intros m. Qed.

Lemma keeps_halt {A} I o : keeps I (@halt _ _ A o).
Proof. now intros m. Qed.

Lemma keeps_inspect {A} I (f : machine -> A) : keeps I (inspect f).
Proof. now intros m. Qed.

Lemma keeps_bind {A B} I (first : action A) (rest : A -> action B) :
  keeps I first -> (forall a, keeps I (rest a)) -> keeps I (bind first rest).
Proof. intros H1 H2 m Hm. specialize (H1 m Hm). unfold bind. destruct (first m); [now apply H2 | exact H1]. Qed.

Lemma keeps_for_each_in {A} I (items : list A) f :
  (forall a, In a items -> keeps I (f a)) -> keeps I (for_each items f).
Proof. induction items; cbn; intros; auto using keeps_ret, keeps_bind. Qed.

Lemma keeps_map_each {A B} I items (f : A -> action B) : (forall a, keeps I (f a)) -> keeps I (map_each items f).
Proof. induction items; cbn; intros; auto using keeps_ret, keeps_bind. Qed.

Lemma keeps_repeat_while {A} I depth test (round : A -> action A) :
  (forall a, keeps I (round a)) -> forall a, keeps I (repeat_while depth test round a).
Proof. intros H. induction depth; intros a; cbn; destruct (test a); auto using keeps_ret, keeps_bind. Qed.

Lemma keeps_both {A} I J (act : action A) : keeps I act -> keeps J act -> keeps (fun m => I m /\ J m) act.
Proof. intros HI HJ m []. auto. Qed.

Lemma bind_ok {A B} (first : action A) (rest : A -> action B) m b m' :
  bind first rest m = Ok b m' -> exists a m1, first m = Ok a m1 /\ rest a m1 = Ok b m'.
Proof. unfold bind. destruct (first m); [eauto | discriminate]. Qed.

Lemma keeps_ok {A} I (act : action A) m a m' : keeps I act -> act m = Ok a m' -> I m -> I m'.
Proof. intros H Hact Hm. specialize (H m Hm). now rewrite Hact in H. Qed.

End Keeps.

Ltac head_of_term t := lazymatch t with ?f _ => head_of_term f | _ => t end.

(** Takes an action apart, down to those that a hypothesis or a lemma covers. *)
Ltac keep :=
  repeat lazymatch goal with
  | |- forall _, _ => intro
  | |- keeps _ (ret _) => apply keeps_ret
  | |- keeps _ (halt _) => apply keeps_halt
  | |- keeps _ (inspect _) => apply keeps_inspect
  | |- keeps _ (bind _ _) => apply keeps_bind
  | |- keeps _ (for_each _ _) => apply keeps_for_each_in
  | |- keeps _ (map_each _ _) => apply keeps_map_each
  | |- keeps _ (repeat_while _ _ _ _) => apply keeps_repeat_while
  | |- keeps _ (match ?x with _ => _ end) => destruct x
  | |- keeps _ ?act =>
      solve [auto with keeps nocore]
      || let h := head_of_term act in
         lazymatch h with
         | @ask => fail | @set_pc => fail | @interact => fail | @new_token => fail
         | @load_bytes => fail | @store_bytes => fail | @initialise => fail
         | @install => fail | @retire => fail | @begin_global => fail | @begin_local => fail | @end_local => fail
         | @malloc => fail | @free => fail | @modify => fail
         | @store_block => fail | @store_slots => fail | @receive => fail
         | _ => unfold h
         end
  end.

(** Takes the successful run of an action apart. *)
Ltac succeeded :=
  repeat match goal with
  | H : bind _ _ _ = Ok _ _ |- _ => apply bind_ok in H as (? & ? & ? & H)
  | H : ret _ _ = Ok _ _ |- _ => injection H as ? ?; subst
  | H : inspect _ _ = Ok _ _ |- _ => injection H as ? ?; subst
  | H : modify _ _ = Ok _ _ |- _ => injection H as ? ?; subst
  | H : set_pc _ _ = Ok _ _ |- _ => injection H as ? ?; subst
  | H : halt _ _ = Ok _ _ |- _ => discriminate H
  | H : or_halt _ ?maybe _ = Ok _ _ |- _ => destruct maybe eqn:?; cbn [or_halt] in H
  | H : require ?condition _ _ = Ok _ _ |- _ => destruct condition eqn:?; cbn [require] in H
  end.

Section Recursive.
Context {P : Policy} {E : Environment} (prog : program) (I : machine -> Prop).

Lemma keeps_store_block pointer bytes :
  (forall address bytes t, keeps I (store_bytes prog address pointer bytes t)) ->
  forall address, keeps I (store_block prog address pointer bytes).
Proof. intros H. induction bytes; cbn [store_block]; keep. Qed.

Lemma keeps_store_slots pointer slots :
  (forall address bytes t, keeps I (store_bytes prog address pointer bytes t)) ->
  forall address, keeps I (store_slots prog address pointer slots).
Proof. intros H. induction slots; cbn [store_slots]; keep. now apply keeps_store_block. Qed.

Lemma keeps_receive f arguments types :
  (forall A (q : question A), keeps I (ask q)) -> forall index, keeps I (receive f arguments index types).
Proof. intros H. induction types; cbn [receive]; keep. Qed.

End Recursive.

#[export] Hint Resolve keeps_store_block keeps_store_slots keeps_receive : keeps.

Section Steps.
Context {P : Policy} {E : Environment} (prog : program).

(** The primitive actions that may run under any PC tag and on any object. *)
Record ordinary_actions_keep (I : machine -> Prop) : Prop := {
  ask_keeps : forall A (q : question A), keeps I (ask q);
  interact_keeps : forall A (f : world -> A * world), keeps I (interact f);
  new_token_keeps : keeps I new_token;
  load_keeps : forall address pointer count, keeps I (load_bytes address pointer count);
  store_keeps : forall address pointer bytes t, keeps I (store_bytes prog address pointer bytes t);
  begin_local_keeps : forall f o size_tag address bytes, keeps I (begin_local f o size_tag address bytes);
  malloc_keeps : forall client bytes size_tag align, keeps I (malloc client bytes size_tag align);
  free_keeps : forall address pointer, keeps I (free address pointer) }.

Record all_actions_keep (I : machine -> Prop) : Prop := {
  ordinary_keep : ordinary_actions_keep I;
  set_pc_keeps : forall new, keeps I (set_pc new);
  end_local_keeps : forall number, keeps I (end_local number);
  begin_global_keeps : forall g address bytes, keeps I (begin_global g address bytes);
  initialise_keeps : forall address bytes t, keeps I (initialise address bytes t) }.

Lemma chosen_keeps I c r act : all_actions_keep I -> choose_rule prog c = Some (r, act) -> keeps I act.
Proof. intros [[]] H. rule_cases H; keep. Qed.

Lemma step_keeps I c m r next : all_actions_keep I -> step prog c m r next -> I m -> I (machine_of next).
Proof. intros HI (act & H & ->)%step_chosen. now apply (chosen_keeps I c r act). Qed.

Theorem reachable_keeps I w r : all_actions_keep I -> I (initial_machine w) -> reachable prog w r -> I (machine_of r).
Proof. intros HI H0. induction 1; [assumption | eapply step_keeps; eassumption]. Qed.

(** For a property that does not depend on the answers of the policy, it is enough to look at single changes. *)
Lemma all_actions_keep_by_changes (I : machine -> Prop) :
  (forall m m', live m' = live m -> objects_begun m' = objects_begun m -> I m -> I m') ->
  (forall heap address bytes new, keeps I (install heap address bytes new)) ->
  (forall o l, keeps I (retire o l)) ->
  all_actions_keep I.
Proof.
  intros Hsame Hinstall Hretire.
  assert (forall A (q : question A), keeps I (ask q)).
  { intros A q m. unfold ask. destruct (decide _ _ _ _) as [[]|]; now apply Hsame. }
  assert (forall A (f : world -> A * world), keeps I (interact f)).
  { intros A f m. unfold interact. destruct (f _). now apply Hsame. }
  repeat split; auto; intros;
    unfold load_bytes, store_bytes, begin_local, begin_global, end_local, malloc, free; keep; intros m; now apply Hsame.
Qed.

End Steps.
