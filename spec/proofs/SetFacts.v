(** Membership in the sets of [sif]. *)

From TaggedC Require Import Sets.

Class Exact {A : Set} (O : Ordered A) := order_eq : forall x y, order x y = Eq <-> x = y.

#[export] Instance numbers_exact : Exact numbers := Nat.compare_eq_iff.

#[export] Instance pairs_exact : Exact pairs.
Proof.
  intros [a b] [c d]. unfold order, pairs. cbn. split; [|intros [= -> ->]; now rewrite !Nat.compare_refl].
  destruct (Nat.compare_spec a c); try discriminate. intros ->%Nat.compare_eq. congruence.
Qed.

Section Facts.
Context {A : Set} {O : Ordered A} {X : Exact O}.

Lemma member_in (x : A) s : member x s = true <-> In x s.
Proof.
  unfold member. rewrite existsb_exists. split.
  - intros (y & Hy & H). destruct (order x y) eqn:Horder; try discriminate. now apply order_eq in Horder as ->.
  - exists x. now rewrite (proj2 (order_eq x x)).
Qed.

Lemma in_insert (x y : A) s : In x (insert y s) <-> y = x \/ In x s.
Proof.
  induction s as [|z s IH]; cbn; [tauto|]. destruct (order y z) eqn:H; cbn; try tauto. apply order_eq in H as ->. tauto.
Qed.

Lemma in_union (x : A) l r : In x (l ∪ r) <-> In x l \/ In x r.
Proof. unfold union. induction r; cbn [fold_right In]; rewrite ?in_insert; tauto. Qed.

Lemma member_union (x : A) l r : member x (l ∪ r) = member x l || member x r.
Proof. apply eq_true_iff_eq. now rewrite orb_true_iff, !member_in, in_union. Qed.

Lemma without_nothing (s : list A) : s ∖ [] = s.
Proof. unfold without. induction s; cbn in *; congruence. Qed.

Lemma subset_member (x : A) l r : (l ⊆ r) = true -> member x l = true -> member x r = true.
Proof. unfold subset. rewrite forallb_forall, member_in. auto. Qed.

Lemma same_set_member (x : A) l r : same_set l r = true -> member x l = member x r.
Proof. intros []%andb_prop. apply eq_true_iff_eq. split; now apply subset_member. Qed.

End Facts.
