(** Under [pvi] and [pnvi], the history of every reachable state is that of a memory-safe run. *)

From Coq Require Import Lia.
From TaggedC Require Import Rules Provenance Lifetimes StoreFacts Invariants Mirror.

Section Safety.
Context (via_integers : bool) {E : Environment} (prog : program).

#[local] Hint Extern 0 Policy => exact (provenance via_integers) : typeclass_instances.

Definition justified (e : event) (past : list event) : Prop :=
  match e with
  | Accessed _ _ pointer address (S _ as count) =>
      exists o, alive_after past o /\ made_for o = pointer /\ start o <= address /\
        address + Z.of_nat count <= start o + size o
  | _ => True
  end.

Fixpoint all_justified (past : list event) : Prop :=
  match past with [] => True | e :: earlier => justified e earlier /\ all_justified earlier end.

Record bookkeeping (objects : list object) (past : list event) (last : nat) : Prop := {
  live_is_alive : forall o, In o objects <-> alive_after past o;
  ended_had_begun : forall o, In (Ended o) past -> In (Began o) past;
  colour_given : forall o, In (Began o) past -> location_tag (born_with o) = made_for o /\ (made_for o <= last)%nat;
  colour_unique : forall o o', In (Began o) past -> In (Began o') past -> made_for o = made_for o' -> o = o';
  accesses_justified : all_justified past }.

Definition safe (m : machine) : Prop := mirrors m /\ bookkeeping (live m) (history m) (policy_memo m).

Lemma provenance_tidy : tidy.
Proof.
  split; intros *; cbn; [destruct (opens _ _) | | destruct (Nat.eqb _ _)]; now inversion 1.
Qed.

Lemma counter_grows A (q : question A) pc last a last' : decide A q pc last = Some (a, last') -> (last <= last')%nat.
Proof.
  destruct q; cbn; repeat match goal with |- context [match ?x with _ => _ end] => destruct x end; inversion 1; lia.
Qed.

Lemma safe_ask A (q : question A) : keeps safe (ask q).
Proof.
  intros m [Hm Hbook]. split; [now apply mirrors_ask|].
  unfold ask. destruct (decide _ _ _ _) as [[a last]|] eqn:H; [|assumption]. apply counter_grows in H.
  destruct Hbook as [? ? Hgiven]. split; auto. intros o []%Hgiven. split; [assumption | cbn in *; lia].
Qed.

(** Bytes that all have a pointer's colour lie in the one live object of that colour. *)
Lemma opens_justified m how pointer address count :
  safe m -> opens pointer (locations m address count) = true ->
  justified (Accessed how (pc m) pointer address count) (history m).
Proof.
  intros [Hm [Hlive _ Hgiven Hunique _]] [Hcoloured Hall]%andb_prop. rewrite forallb_forall in Hall.
  assert (Hbyte : forall x, address <= x < address + Z.of_nat count ->
    exists o, alive_after (history m) o /\ made_for o = pointer /\ contains o x).
  { intros x Hx. assert (Hlocation : pointer = location_of m x) by apply Nat.eqb_eq, Hall, (in_locations m _ _ _ Hx).
    destruct (outside_default m Hm x) as [Hnone | (o & Ho & Hin)].
    - rewrite Hlocation, Hnone in Hcoloured. discriminate.
    - exists o. rewrite (inside_tagged m Hm o x Ho Hin) in Hlocation. apply Hlive in Ho.
      destruct (Hgiven o (proj1 Ho)) as [<- _]. auto. }
  destruct count as [|count]; [exact I|].
  destruct (Hbyte address) as (o & Ho & Hcolour & Hfirst); [lia|].
  destruct (Hbyte (address + Z.of_nat count)) as (o' & Ho' & Hcolour' & Hlast); [lia|].
  assert (o' = o) as -> by (apply Hunique; [apply Ho' | apply Ho | congruence]).
  exists o. unfold contains in *. repeat split; try apply Ho; assumption || lia.
Qed.

Lemma bookkeeping_access objects past last how pc pointer address count :
  bookkeeping objects past last -> justified (Accessed how pc pointer address count) past ->
  bookkeeping objects (Accessed how pc pointer address count :: past) last.
Proof.
  intros [Hlive Hended Hgiven Hunique Hall] H. split; [..| now split]; unfold alive_after in *; cbn [In].
  - intros o. rewrite Hlive. clear. intuition discriminate.
  - intros o [[=] | ?]. auto.
  - intros o [[=] | ?]. auto.
  - intros o o' [[=] | ?] [[=] | ?]. auto.
Qed.

Lemma safe_retire o m : safe m -> In o (live m) -> safe (machine_of (retire o no_colour m)).
Proof.
  intros [Hm [Hlive Hended Hgiven Hunique Hall]] Ho. split; [now apply (mirrors_retire o m)|].
  split; [intros o'; rewrite live_after_retire, Hlive by assumption | ..]; unfold alive_after; cbn -[change].
  - clear. intuition congruence.
  - intros o' [[= <-] | ?]; right; [now apply Hlive | auto].
  - intros o' [[=] | ?]. now apply Hgiven.
  - intros ? ? [[=] | ?] [[=] | ?]. auto.
  - auto.
Qed.

Lemma bookkeeping_begin objects past last o :
  bookkeeping objects past last -> born_with o = @Fresh (@tags (provenance via_integers)) (S last) no_colour (S last) ->
  bookkeeping (o :: objects) (Began o :: past) (S last).
Proof.
  intros [Hlive Hended Hgiven Hunique Hall] Hborn.
  assert (Hnew : forall o', In (Began o') past -> made_for o' <> made_for o).
  { intros o' [_ H]%Hgiven. unfold made_for at 2. rewrite Hborn. cbn in *. lia. }
  split; unfold alive_after in *; cbn [In].
  - intros o'. rewrite Hlive. specialize (Hnew o). specialize (Hended o). clear - Hnew Hended.
    split; [intros [<- | ?] | intros [[[= <-] | ?] ?]]; intuition discriminate.
  - intros o' [[=] | ?]. auto.
  - intros o' [[= <-] | []%Hgiven]; [unfold made_for; rewrite Hborn|]; auto.
  - intros one other [[= <-] | Hone] [[= <-] | Hother] Hsame; auto;
      [now destruct (Hnew _ Hother) | now destruct (Hnew _ Hone)].
  - now split.
Qed.

Lemma safe_kept : all_actions_keep prog safe.
Proof.
  pose proof safe_ask as Hask.
  assert (Hsame : forall m m', memory m' = memory m -> live m' = live m -> objects_begun m' = objects_begun m ->
    history m' = history m -> policy_memo m' = policy_memo m -> safe m -> safe m').
  { intros m m' Hmem Hlive Hbegun Hpast Hmemo [Hm Hbook]. split; [|congruence].
    revert Hm. apply mirrors_same; auto. unfold location_of. now rewrite Hmem. }
  assert (forall A (f : world -> A * world), keeps safe (interact f)).
  { intros A f m. unfold interact. destruct (f _). now apply Hsame. }
  destruct (beginnings_keep_if safe Hask) as (? & ? & ?).
  { intros m w. now apply Hsame. }
  { intros q m new m' heap address bytes Hq [_ Hbook] Hm' Hdecide (_ & Hlive & _ & _ & Hpast).
    split; [apply mirrors_install, Hm'|]. unfold install. destruct (forallb _ _); [|apply Hm'].
    cbn [machine_of live history policy_memo with_event with_objects with_memory]. rewrite Hlive, Hpast.
    destruct Hq; injection Hdecide as <- <-; now apply bookkeeping_begin. }
  split; [split|..]; auto; intros; try solve [intros m; now apply Hsame].
  - apply load_keeps_if; [assumption|]. intros m ? ? ? Hm Hdecide. cbn in Hdecide.
    destruct (opens _ _) eqn:Hopens; [|discriminate].
    split; [now apply (mirrors_same m), Hm | apply bookkeeping_access; [apply Hm | now apply opens_justified]].
  - apply store_keeps_if; [assumption|]. intros m ? ? ? ? Hm Hdecide. cbn in Hdecide.
    destruct (opens _ _) eqn:Hopens; [|discriminate]. injection Hdecide as <- _.
    split; [|apply bookkeeping_access; [apply Hm | now apply (opens_justified m)]].
    eapply mirrors_same, mirrors_write, Hm; try reflexivity. now right.
  - apply free_keeps_if; auto. intros ? ? ? ? ? ? ? ->%(free_clears provenance_tidy). now apply safe_retire.
  - apply end_local_keeps_if; auto. intros ? ? ? ? ? ? ? _ [= <- _]. now apply safe_retire.
  - intros m [Hm Hbook]. split; [apply mirrors_write; auto | exact Hbook].
Qed.

Lemma reachable_safe w r : reachable prog w r -> safe (machine_of r).
Proof.
  apply reachable_keeps; [apply safe_kept|]. split; [apply mirrors_initially|]. split; unfold alive_after; cbn; tauto.
Qed.

Theorem access_within_its_object w r later how pc pointer address count earlier :
  reachable prog w r -> history (machine_of r) = later ++ Accessed how pc pointer address count :: earlier ->
    (count > 0)%nat ->
  exists o, alive_after earlier o /\ start o <= address /\ address + Z.of_nat count <= start o + size o /\
    forall o', In (Began o') (history (machine_of r)) -> made_for o' = pointer <-> o' = o.
Proof.
  intros [_ [_ _ _ Hunique Hall]]%reachable_safe Hpast Hcount.
  assert (justified (Accessed how pc pointer address count) earlier) as H.
  { rewrite Hpast in Hall. clear - Hall. induction later; [|apply IHlater]; apply Hall. }
  destruct count; [lia|]. destruct H as (o & Ho & <- & ? & ?). exists o. repeat (split; [assumption|]).
  intros o' Ho'. split; [|now intros ->]. apply Hunique; [assumption|].
  rewrite Hpast. apply in_or_app. right. right. apply Ho.
Qed.

Theorem no_access_after_the_end w r later o earlier how pc address count :
  reachable prog w r -> history (machine_of r) = later ++ Ended o :: earlier -> (count > 0)%nat ->
  ~ In (Accessed how pc (made_for o) address count) later.
Proof.
  intros Hr Hpast Hcount (last & middle & ->)%in_split.
  assert (Hbegan : In (Began o) (history (machine_of r))).
  { eapply ended_had_begun; [eapply reachable_safe, Hr|]. rewrite Hpast. apply in_elt. }
  rewrite <- app_assoc in Hpast.
  destruct (access_within_its_object _ _ _ _ _ _ _ _ _ Hr Hpast Hcount) as (o' & [_ Halive] & _ & _ & Hunique).
  replace o' with o in Halive by now apply Hunique. apply Halive, in_elt.
Qed.

Theorem live_objects_are_the_alive_ones w r o :
  reachable prog w r -> In o (live (machine_of r)) <-> alive_after (history (machine_of r)) o.
Proof. intros [_ []]%reachable_safe. auto. Qed.

End Safety.
