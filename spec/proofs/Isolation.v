(** Under [compartments], a step leaves the unshared memory of other compartments alone. *)

From Coq Require Import Lia ZifyBool.
From TaggedC Require Import Rules Step Compartments Lifetimes StoreFacts StepCorrect Invariants Mirror
  CompartmentControl.

Section Isolation.
Context (config : layout) {E : Environment} (prog : program).

#[local] Hint Extern 0 Policy => exact (compartments config) : typeclass_instances.

(** An object's bytes have the same tag as pointers to it. *)
Definition uniform (m : machine) : Prop := forall o, In o (live m) -> location_tag (born_with o) = made_for o.

Lemma uniform_kept : all_actions_keep prog uniform.
Proof.
  assert (Hask : forall A (q : question A), keeps uniform (ask q)).
  { intros A q m. unfold ask. now destruct (decide _ _ _ _) as [[]|]. }
  assert (forall A (f : world -> A * world), keeps uniform (interact f)).
  { intros A f m. unfold interact. now destruct (f _). }
  assert (forall o l, keeps uniform (retire o l)) by (intros o l m Hm o' [? _]%filter_In; auto).
  destruct (beginnings_keep_if uniform Hask) as (? & ? & ?); [easy | |].
  { intros q m new m' heap address bytes Hq _ Hm' Hdecide _. unfold install. destruct (forallb _ _); [|assumption].
    intros o [<- | ?]; [|auto]. unfold made_for. cbn [born_with].
    destruct Hq; cbn in Hdecide;
      match type of Hdecide with context [new_object ?owner] => destruct owner end; now injection Hdecide as <- _. }
  split; [split|..]; auto; intros; unfold load_bytes, store_bytes, end_local, free; keep; now intros m.
Qed.

(** ** One byte of one foreign object, from the start of a step *)

Section Foreign.
Context (before : machine) (o : object) (owner : compartment) (x : Z).
Hypotheses (Hpointer : made_for o = Owned owner) (Hlocation : location_tag (born_with o) = Owned owner) (Hx :
  contains o x).

Definition untouched (m : machine) : Prop :=
  byte (lookup (memory m) x) = byte (lookup (memory before) x) /\
  byte_tag (lookup (memory m) x) = byte_tag (lookup (memory before) x) /\
  exists events, history m = events ++ history before /\ Forall (fun e => ~ accesses x e) events.

Lemma untouched_after m m' e :
  byte (lookup (memory m') x) = byte (lookup (memory m) x) ->
    byte_tag (lookup (memory m') x) = byte_tag (lookup (memory m) x) ->
  history m' = e :: history m -> ~ accesses x e -> untouched m -> untouched m'.
Proof.
  unfold untouched. intros -> -> -> He (? & ? & events & -> & ?). repeat split; auto. exists (e :: events). auto.
Qed.

Lemma untouched_ask A (q : question A) : keeps untouched (ask q).
Proof. intros m. unfold ask. now destruct (decide _ _ _ _) as [[]|]. Qed.

Lemma untouched_retire other l : keeps untouched (retire other l).
Proof.
  intros m. apply (untouched_after _ _ (Ended other)); try easy;
    cbn -[change]; rewrite lookup_change; now destruct (between _ _ _).
Qed.

Definition intact (m : machine) : Prop := mirrors m /\ In o (live m) /\ untouched m.

Lemma intact_ask A (q : question A) : keeps intact (ask q).
Proof.
  intros m (Hm & Ho & H). split; [now apply mirrors_ask|]. split; [|now apply untouched_ask].
  now destruct (ask_only_asks q m) as (_ & -> & _).
Qed.

Lemma intact_same m m' :
  memory m' = memory m -> live m' = live m -> objects_begun m' = objects_begun m -> history m' = history m ->
    intact m -> intact m'.
Proof.
  unfold intact, untouched. intros Hmem Hlive Hbegun -> [Hm H]. rewrite Hmem, Hlive. split; [|assumption].
  revert Hm. apply mirrors_same; auto. unfold location_of. now rewrite Hmem.
Qed.

Lemma intact_install heap address bytes new : keeps intact (install heap address bytes new).
Proof.
  intros m (Hm & Ho & H). split; [now apply mirrors_install|].
  unfold install. destruct (forallb _ _) eqn:Hapart; [|now split]. split; [now right|].
  revert H. eapply untouched_after; [| | reflexivity | easy];
    cbn -[change]; now rewrite lookup_change, (apart_from_live _ _ _ o x Hapart).
Qed.

Lemma intact_retire other m :
  intact m -> In other (live m) -> other <> o -> intact (machine_of (retire other Nobody m)).
Proof.
  intros (Hm & Ho & H) Hother Hdiffer. split; [now apply (mirrors_retire other m)|].
  split; [apply live_after_retire; auto | now apply untouched_retire].
Qed.

Lemma intact_write m pointer address bytes t :
  intact m -> ~ address <= x < address + Z.of_nat (length bytes) ->
  intact (with_event (with_memory m (write (memory m) address bytes t (locations m address (length bytes))))
            (Accessed Write (pc m) pointer address (length bytes))).
Proof.
  intros (Hm & Ho & H) Hout. split; [|split; [assumption|]].
  - eapply mirrors_same, mirrors_write, Hm; try reflexivity. now right.
  - revert H. eapply untouched_after; [| | reflexivity | exact Hout]; cbn; now rewrite write_elsewhere.
Qed.

(** The variable arguments of a call go to an object that is new, whoever owns it. *)

Lemma intact_store_elsewhere address pointer bytes t :
  ~ address <= x < address + Z.of_nat (length bytes) -> keeps intact (store_bytes prog address pointer bytes t).
Proof.
  intros Hout. apply store_keeps_if; [apply intact_ask|].
  intros m ? ? ? ? Hm ->%(stores_keep_locations (compartments_tidy config)). now apply intact_write.
Qed.

Lemma intact_block_elsewhere pointer bytes : forall address,
  ~ address <= x < address + Z.of_nat (length bytes) -> keeps intact (store_block prog address pointer bytes).
Proof.
  induction bytes; intros address H; cbn [store_block length] in *; keep;
    [apply intact_store_elsewhere | apply IHbytes]; cbn [length]; lia.
Qed.

Lemma intact_slots_elsewhere pointer slots : forall address,
  ~ address <= x < address + slots_size slots -> keeps intact (store_slots prog address pointer slots).
Proof.
  induction slots as [|[ty v] slots IH]; intros address H; cbn [store_slots]; [keep|].
  change (slots_size _) with (Z.of_nat (slot_size ty v) + slots_size slots) in H.
  assert (0 <= slots_size slots) by (clear; unfold slots_size; induction slots; cbn [fold_right]; lia).
  apply keeps_bind; [destruct v | intros _; apply IH; lia].
  - apply intact_store_elsewhere. rewrite encode_length. lia.
  - apply intact_block_elsewhere. unfold slot_size, align_up in H. Z.div_mod_to_equations. lia.
Qed.

Lemma intact_pass_varargs callee types arguments : keeps intact (pass_varargs prog callee types arguments).
Proof.
  pose proof intact_ask. pose proof intact_install.
  unfold pass_varargs. destruct (varargs _) as [id|]; [|keep]. apply keeps_bind; [keep | intros further].
  set (slots := combine _ _). intros m Hm. unfold bind at 1.
  assert (Hbegin : keeps intact (begin_on_top prog callee id (slots_size slots) None))
    by (keep; unfold begin_local; keep).
  specialize (Hbegin m Hm). destruct (begin_on_top _ _ _ _ _ _) as [begun m1|] eqn:Hbegun; [|assumption].
  revert Hbegin. generalize m1 at 1 2. change (keeps intact (pointer <- pointer_to (Some (fst begun)) ;;
    store_slots prog (next_place prog callee id) (snd pointer) slots ;;
      ret (set_object callee id (Some (fst begun)) (snd begun)))).
  keep. apply intact_slots_elsewhere. unfold begin_on_top, begin_local in Hbegun. succeeded.
  match goal with Hask : ask _ _ = _, Hinstall : install _ _ _ _ _ = _ |- _ =>
    apply ask_ok in Hask as (_ & _ & Hlive & _); unfold install in Hinstall; rewrite Hlive in Hinstall
  end.
  destruct (forallb _ _) eqn:Hapart; [|discriminate].
  pose proof (apart_from_live _ _ _ o x Hapart (proj1 (proj2 Hm)) Hx). unfold between in *. lia.
Qed.

(** Everything else that touches memory does so with the rights that the step began with. *)

Context (rights : PC) (Hforeign : inside rights <> owner).

Definition guarded (m : machine) : Prop := intact m /\ runs_with config rights m.

Lemma may_not_touch pointer : may_touch rights pointer (Owned owner) = false.
Proof. destruct pointer; cbn; try reflexivity; apply Nat.eqb_neq; auto. Qed.

Lemma allowed_elsewhere m pointer address count :
  guarded m -> forallb (may_touch (pc m) pointer) (locations m address count) = true ->
    ~ address <= x < address + Z.of_nat count.
Proof.
  intros [(Hm & Ho & _) ->] H Hin. rewrite forallb_forall in H.
  specialize (H (location_of m x) (in_locations _ _ _ _ Hin)).
  rewrite (inside_tagged m Hm o x Ho Hx), Hlocation, may_not_touch in H. discriminate.
Qed.

Lemma guarded_ask A (q : question A) : keeps guarded (ask q).
Proof. apply keeps_both; [apply intact_ask | apply (runs_with_kept config prog)]. Qed.

Lemma guarded_kept : ordinary_actions_keep prog guarded.
Proof.
  pose proof guarded_ask. pose proof intact_ask. pose proof intact_install.
  destruct (runs_with_kept config prog rights) as [[] _].
  assert (forall A (f : world -> A * world), keeps intact (interact f)).
  { intros A f m. unfold interact. destruct (f _). now apply intact_same. }
  assert (forall A (f : world -> A * world), keeps guarded (interact f)) by (intros; apply keeps_both; auto).
  split; auto; intros; try solve [apply keeps_both; [unfold begin_local, malloc; keep | auto]].
  - apply keeps_both; [intros m; now apply intact_same | auto].
  - apply load_keeps_if; [assumption|]. intros m ? ? ? Hm Hdecide. cbn in Hdecide.
    destruct (forallb _ _) eqn:Hallowed; [|discriminate]. apply allowed_elsewhere in Hallowed; [|assumption].
    destruct Hm as [(Hm & Ho & Huntouched) Hpc]. split; [|assumption]. split; [now apply (mirrors_same m)|].
    split; [assumption|]. revert Huntouched. now eapply untouched_after.
  - apply store_keeps_if; [assumption|]. intros m ? ? ? ? Hm Hdecide. cbn in Hdecide.
    destruct (forallb _ _) eqn:Hallowed; [|discriminate]. apply allowed_elsewhere in Hallowed; [|assumption].
    injection Hdecide as <- _. split; [apply intact_write|]; apply Hm || assumption.
  - apply free_keeps_if; auto. intros m other ? ? ? [Hm Hpc] Hother Hdecide. cbn -[made_for] in Hdecide.
    destruct (may_touch _ _ _) eqn:Hallowed; [|discriminate]. injection Hdecide as <- _.
    split; [|assumption]. apply intact_retire; auto. intros ->.
    red in Hpc. rewrite Hpc, Hpointer, may_not_touch in Hallowed. discriminate.
Qed.

Lemma guarded_end_local number : held config (inside rights) number before -> In o (live before) ->
  keeps guarded (end_local number).
Proof.
  intros [_ Hheld] Ho. apply end_local_keeps_if; [apply guarded_ask|].
  intros m other ? ? ? [Hm Hpc] Hother Hserial [= <- _]. split; [|assumption].
  apply intact_retire; auto. intros ->. apply Hforeign. symmetry. eauto.
Qed.

End Foreign.

Theorem foreign_memory_is_left_alone w c m r next o owner x :
  reachable prog w (Ok c m) -> step prog c m r next ->
  In o (live m) -> made_for o = Owned owner -> owner <> inside (pc m) -> contains o x ->
  untouched m x (machine_of next) /\ (r <> Rule.LongJump -> In o (live (machine_of next))).
Proof.
  intros Hreachable (act & H & ->)%step_chosen Ho Hpointer Hforeign%not_eq_sym Hx.
  assert (Hlocation : location_tag (born_with o) = Owned owner).
  { rewrite <- Hpointer. now apply (reachable_keeps prog uniform w (Ok c m) uniform_kept). }
  assert (Huntouched : untouched m x m) by (repeat split; now exists []).
  assert (Hintact : intact m o x m) by (split; [apply (reachable_mirrors config prog w _ Hreachable) | auto]).
  assert (Henough : forall m', intact m o x m' -> untouched m x m' /\ (r <> Rule.LongJump -> In o (live m')))
    by (intros m' (_ & ? & ?); auto).
  destruct (reachable_settled config prog w c m Hreachable) as [[_ ->] | (Hfocus & [Hheld _] & _)]; [easy|].
  destruct (changes_activation r) eqn:Hr.
  - pose proof (intact_ask m o x). pose proof (intact_pass_varargs m o x Hx). pose proof (untouched_ask m x).
    pose proof (untouched_retire m x).
    assert (forall new, keeps (intact m o x) (set_pc new)) by (intros new m'; now apply intact_same).
    assert (forall new, keeps (untouched m x) (set_pc new)) by now intros new m'.
    assert (forall n, keeps (untouched m x) (end_local n)) by (unfold end_local; keep).
    clear Hheld Hreachable. rule_cases H; try discriminate Hr; try (now destruct Hfocus);
      lazymatch goal with
      | |- _ /\ (Rule.LongJump <> _ -> _) => split; [|easy]; refine ((_ : keeps (untouched m x) _) m Huntouched); keep
      | _ => apply Henough; refine ((_ : keeps (intact m o x) _) m Hintact); keep
      end.
  - apply Henough. refine (proj1 (staying_keeps config prog (guarded m o x (pc m)) c r act _ _ H Hr m _)).
    + eapply guarded_kept; eassumption.
    + intros n Hn. eapply guarded_end_local; eauto.
    + now split.
Qed.

End Isolation.
