(** What loads, stores and the begin and end of objects do to the machine, under any policy; and an invariant that
    [pvi], [pnvi] and [compartments] share: the location tags mirror the live objects. *)

From Coq Require Import Lia ZifyBool.
From TaggedC Require Import Objects Lifetimes StoreFacts Invariants.

Section Effects.
Context {P : Policy} {E : Environment} (prog : program) (I : machine -> Prop).
Hypothesis ask_keeps : forall A (q : question A), keeps I (ask q).

(** [m'] comes from [m] by questions alone. *)
Definition only_asked (m m' : machine) : Prop :=
  memory m' = memory m /\ live m' = live m /\ objects_begun m' = objects_begun m /\ pc m' = pc m /\
    history m' = history m.

Lemma ask_only_asks {A} (q : question A) m : only_asked m (machine_of (ask q m)).
Proof. unfold ask. now destruct (decide _ _ _ _) as [[]|]. Qed.

Lemma ask_ok {A} (q : question A) m a m' :
  ask q m = Ok a m' -> decide A q (pc m) (policy_memo m) = Some (a, policy_memo m') /\ only_asked m m'.
Proof. unfold ask. destruct (decide _ _ _ _) as [[]|]; [now intros [= <- <-] | discriminate]. Qed.

Lemma after_ask {A : Set} {B} (q : question A) (rest : A -> action B) m :
  I m ->
  (forall a m', I m' -> decide A q (pc m) (policy_memo m) = Some (a, policy_memo m') -> only_asked m m' ->
     I (machine_of (rest a m'))) ->
  I (machine_of (bind (ask q) rest m)).
Proof.
  intros Hm H. pose proof (ask_keeps A q m Hm). unfold bind.
  destruct (ask q m) eqn:Hask; [|assumption]. apply ask_ok in Hask as []. auto.
Qed.

Definition locations (m : machine) address count := map location (cells (memory m) address count).

Lemma load_keeps_if address pointer count :
  (forall m value memo answer, I m ->
     decide _ (LoadT pointer value (locations m address count)) (pc m) memo = Some answer ->
     I (with_event m (Accessed Read (pc m) pointer address count))) ->
  keeps I (load_bytes address pointer count).
Proof.
  intros H m Hm. unfold load_bytes. unfold bind at 1, inspect at 1.
  enough (forall t m1, I m1 -> memory m1 = memory m -> I (machine_of (
    (t' <- ask (LoadT pointer t (locations m address count)) ;; require_mapped address count ;;
     modify (fun m => with_event m (Accessed Read (pc m) pointer address count)) ;;
     ret (map byte (cells (memory m) address count), t')) m1))) as Hrest.
  { unfold coalesce. destruct (forallb _ _); [now apply Hrest|].
    apply after_ask; [assumption|]. intros t m1 Hm1 _ [Hmem _]. now apply Hrest. }
  intros t m1 Hm1 Hmem. apply after_ask; [assumption|]. intros t' m2 Hm2 Hdecide (Hmem2 & _ & _ & Hpc & _).
  unfold require_mapped, require, bind, inspect. destruct (_ && _); [cbn | assumption].
  eapply H; [assumption|]. unfold locations in *. rewrite Hmem2, Hmem, Hpc. eassumption.
Qed.

Lemma store_keeps_if address pointer bytes t :
  (forall m old memo answer memo', I m ->
     decide _ (StoreT pointer old t (locations m address (length bytes))) (pc m) memo = Some (answer, memo') ->
     I (with_event (with_memory m (write (memory m) address bytes (fst answer) (snd answer)))
          (Accessed Write (pc m) pointer address (length bytes)))) ->
  keeps I (store_bytes prog address pointer bytes t).
Proof.
  intros H m Hm. unfold store_bytes. unfold bind at 1, inspect at 1.
  apply after_ask; [assumption|]. intros answer m1 Hm1 Hdecide (Hmem & _ & _ & Hpc & _).
  unfold require_mapped, require, bind, inspect. destruct (_ && _); [cbn | assumption].
  destruct (_ <=? _); [cbn | assumption].
  eapply H; [assumption|]. unfold locations. rewrite Hmem, Hpc. eassumption.
Qed.

Lemma the_object_ok number m o m' : the_object number m = Ok o m' -> m' = m /\ In o (live m) /\ serial o = number.
Proof.
  unfold the_object. intros H. succeeded.
  match goal with H : find _ _ = _ |- _ => apply find_some in H as [? ?%Nat.eqb_eq] end. auto.
Qed.

Lemma end_local_keeps_if number :
  (forall m o memo l memo', I m -> In o (live m) -> serial o = number ->
     decide _ (DeallocT (made_for o)) (pc m) memo = Some (l, memo') -> I (machine_of (retire o l m))) ->
  keeps I (end_local number).
Proof.
  intros H m Hm. unfold end_local. unfold bind at 1.
  assert (Hkept : keeps I (the_object number)) by keep. specialize (Hkept m Hm).
  destruct (the_object number m) as [o m0|] eqn:Ho; [|assumption]. apply the_object_ok in Ho as (-> & Hin & Hserial).
  apply after_ask; [assumption|]. intros l m1 Hm1 Hdecide (_ & Hlive & _ & Hpc & _).
  eapply (H m1 o); [assumption | now rewrite Hlive | assumption | rewrite Hpc; eassumption].
Qed.

Lemma free_keeps_if address pointer :
  (forall A (f : world -> A * world), keeps I (interact f)) ->
  (forall m o memo l memo', I m -> In o (live m) ->
     decide _ (FreeT pointer (FreedObject (made_for o))) (pc m) memo = Some (l, memo') ->
       I (machine_of (retire o l m))) ->
  keeps I (free address pointer).
Proof.
  intros Hinteract H m Hm. unfold free. unfold bind at 1.
  assert (Hkept : keeps I (may_free address pointer)) by keep. specialize (Hkept m Hm).
  destruct (may_free address pointer m) as [[[o|] l] m1|] eqn:Hmay; try assumption.
  unfold may_free in Hmay. succeeded. destruct (find _ _) as [found|] eqn:Hfind; [|destruct (_ =? _)]; succeeded;
    try discriminate.
  apply find_some in Hfind as [Hin _].
  match goal with H : ask _ _ = _ |- _ => apply ask_ok in H as (Hdecide & _ & Hlive & _ & Hpc & _) end.
  refine (Hinteract _ _ _ (H m1 _ _ _ _ Hkept _ _)); [now rewrite Hlive | rewrite Hpc; eassumption].
Qed.

(** The three ways in which an object begins. *)
Inductive begins : question fresh -> Prop :=
  | begins_global g : begins (GlobalT g)
  | begins_local f o size : begins (LocalT f o size)
  | begins_on_heap client size : begins (MallocT client size).

Lemma beginnings_keep_if :
  (forall m w, I m -> I (with_outside m w)) ->
  (forall q m new m' heap address bytes, begins q -> I m -> I m' ->
     decide _ q (pc m) (policy_memo m) = Some (new, policy_memo m') -> only_asked m m' ->
     I (machine_of (install heap address bytes new m'))) ->
  (forall g address bytes, keeps I (begin_global g address bytes)) /\
  (forall f o size_tag address bytes, keeps I (begin_local f o size_tag address bytes)) /\
  (forall client bytes size_tag align, keeps I (malloc client bytes size_tag align)).
Proof.
  intros Houtside H. repeat split; intros ** m Hm; (apply after_ask; [assumption|]); intros new m1 Hm1 Hdecide Hsame.
  1, 2: eapply H; [| exact Hm | | exact Hdecide |]; assumption || constructor.
  unfold bind at 1, interact. destruct (allocate _ _ _) as [[address|] w]; [|now apply Houtside].
  specialize (H _ m new (with_outside m1 w) true address bytes (begins_on_heap _ _) Hm (Houtside _ _ Hm1) Hdecide
    Hsame).
  unfold bind. now destruct (install _ _ _ _ _).
Qed.

End Effects.

Section Mirror.
Context {P : Policy} {E : Environment} (prog : program).

Definition location_of (m : machine) (x : Z) : L := location (lookup (memory m) x).

Lemma in_locations m address count x :
  address <= x < address + Z.of_nat count -> In (location_of m x) (locations m address count).
Proof. intros H. unfold location_of. now apply in_map, in_cells. Qed.

Record mirrors (m : machine) : Prop := {
  numbered : forall o, In o (live m) -> (serial o < objects_begun m)%nat;
  one_per_serial : forall o o', In o (live m) -> In o' (live m) -> serial o = serial o' -> o = o';
  one_per_byte : forall o o' x, In o (live m) -> In o' (live m) -> contains o x -> contains o' x -> o = o';
  inside_tagged : forall o x, In o (live m) -> contains o x -> location_of m x = location_tag (born_with o);
  outside_default : forall x, location_of m x = default_location \/ exists o, In o (live m) /\ contains o x }.

Lemma mirrors_same m m' :
  live m' = live m -> objects_begun m' = objects_begun m -> (forall x, location_of m' x = location_of m x) ->
  mirrors m -> mirrors m'.
Proof. intros Hlive Hbegun Hmem []. split; intros *; rewrite ?Hlive, ?Hbegun, ?Hmem; eauto. Qed.

Lemma mirrors_initially w : mirrors (initial_machine w).
Proof. split; cbn; tauto. Qed.

Lemma apart_from_live address bytes objects o x :
  forallb (apart address bytes) objects = true -> In o objects -> contains o x ->
    between address (address + bytes) x = false.
Proof. rewrite forallb_forall. intros H Hin%H. unfold apart, contains, between in *. lia. Qed.

Lemma mirrors_install heap address bytes new : keeps mirrors (install heap address bytes new).
Proof.
  intros m Hm. unfold install. destruct (forallb _ _) eqn:Hapart; [|assumption].
  pose proof (fun o x => apart_from_live _ _ _ o x Hapart) as Hout. destruct Hm as [Hnum Hserial Hbyte Hin Hdefault].
  split; unfold location_of in *; cbn -[change].
  - intros o [<- | H%Hnum]; cbn; lia.
  - intros o o' [<- | H] [<- | H']; cbn; auto; [apply Hnum in H' | apply Hnum in H]; lia.
  - intros o o' x [<- | H] [<- | H'] Hx Hx'; eauto; [specialize (Hout _ _ H' Hx') | specialize (Hout _ _ H Hx)];
      unfold contains, between in *; cbn in *; lia.
  - intros o x [<- | H] Hx; rewrite lookup_change; [|rewrite (Hout o); auto].
    now replace (between _ _ _) with true by (unfold contains, between in *; cbn in *; lia).
  - intros x. rewrite lookup_change. destruct (between _ _ _) eqn:Hx.
    + right. eexists. split; [now left|]. unfold contains, between in *; cbn; lia.
    + destruct (Hdefault x) as [? | (o & ? & ?)]; eauto.
Qed.

Lemma live_after_retire o l m o' : mirrors m -> In o (live m) ->
  In o' (live (machine_of (retire o l m))) <-> In o' (live m) /\ o' <> o.
Proof.
  intros Hm Ho. cbn. rewrite filter_In, negb_true_iff, Nat.eqb_neq.
  split; intros [Ho' H]; (split; [assumption|]); [congruence | eauto using one_per_serial].
Qed.

Lemma lookup_after_retire o l m x :
  ~ contains o x -> lookup (memory (machine_of (retire o l m))) x = lookup (memory m) x.
Proof. intros H. cbn -[change]. rewrite lookup_change.
  now replace (between _ _ _) with false by (unfold contains, between in *; lia). Qed.

Lemma mirrors_retire o m : mirrors m -> In o (live m) -> mirrors (machine_of (retire o default_location m)).
Proof.
  intros Hm Ho. pose proof (fun o' => live_after_retire o default_location m o' Hm Ho) as Hlive.
  destruct Hm as [Hnum Hserial Hbyte Hin Hdefault]. split; unfold location_of in *.
  - intros o' [H _]%Hlive. now apply Hnum.
  - intros ? ? []%Hlive []%Hlive. auto.
  - intros ? ? ? []%Hlive []%Hlive. eauto.
  - intros o' x []%Hlive Hx. rewrite lookup_after_retire; eauto.
  - intros x. destruct (between (start o) (start o + size o) x) eqn:Hx.
    + left. cbn -[change]. now rewrite lookup_change, Hx.
    + assert (~ contains o x) by (unfold contains, between in *; lia). rewrite lookup_after_retire by assumption.
      destruct (Hdefault x) as [? | (o' & ? & ?)]; [auto | right]. exists o'. rewrite Hlive. intuition congruence.
Qed.

(** The policy changes location tags only as objects begin and end, and an end restores the default. *)
Record tidy : Prop := {
  stores_keep_locations : forall pointer old new here pc memo answer memo',
    decide _ (StoreT pointer old new here) pc memo = Some (answer, memo') -> snd answer = here;
  dealloc_clears : forall pointer pc memo l memo', decide _ (DeallocT pointer) pc memo = Some (l, memo') ->
    l = default_location;
  free_clears : forall pointer object pc memo l memo',
    decide _ (FreeT pointer (FreedObject object)) pc memo = Some (l, memo') -> l = default_location }.

Lemma mirrors_write m address bytes t here :
  here = [] \/ here = locations m address (length bytes) -> mirrors m ->
    mirrors (with_memory m (write (memory m) address bytes t here)).
Proof. intros H. apply mirrors_same; try reflexivity. intros x. now apply write_keeps_locations. Qed.

Lemma mirrors_ask A (q : question A) : keeps mirrors (ask q).
Proof. intros m. unfold ask. destruct (decide _ _ _ _) as [[]|]; now apply mirrors_same. Qed.

Theorem mirrors_kept : tidy -> all_actions_keep prog mirrors.
Proof.
  intros [Hstore Hdealloc Hfree]. pose proof mirrors_ask as Hask. pose proof mirrors_install.
  assert (forall A (f : world -> A * world), keeps mirrors (interact f)).
  { intros A f m. unfold interact. destruct (f _). now apply mirrors_same. }
  split; [split|..]; auto; intros;
    try solve [intros m; now apply mirrors_same | unfold begin_local, begin_global, malloc; keep].
  - apply load_keeps_if; [assumption|]. intros m ? ? ? Hm _. revert Hm. now apply mirrors_same.
  - apply store_keeps_if; [assumption|]. intros m ? ? ? ? Hm Hdecide%Hstore.
    eapply mirrors_same, mirrors_write, Hm; try reflexivity. auto.
  - apply free_keeps_if; auto. intros ? ? ? ? ? ? ? ->%Hfree. now apply mirrors_retire.
  - apply end_local_keeps_if; auto. intros ? ? ? ? ? ? ? _ ->%Hdealloc. now apply mirrors_retire.
  - intros m. apply mirrors_write. now left.
Qed.

End Mirror.
