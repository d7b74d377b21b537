(** The laws of [store], and of the reads and writes of cells that are built on it. *)

From Coq Require Import Lia ZifyBool.
From TaggedC Require Import Access.

Definition between (lo hi x : Z) : bool := (lo <=? x) && (x <? hi).

Lemma lookup_carve {A} (old new : A) lo hi x depth : forall a b,
  a <= x \/ a < lo -> x < b \/ hi < b ->
  lookup (carve depth old new lo hi a b) x = if between lo hi x then new else old.
Proof.
  unfold between. induction depth as [|depth IH]; intros a b Ha Hb; cbn [carve];
    (destruct ((hi <=? a) || (b <=? lo)) eqn:Hout; [|destruct ((lo <=? a) && (b <=? hi)) eqn:Hin]); cbn [lookup].
  1, 2, 4, 5: destruct ((lo <=? x) && (x <? hi)) eqn:?; reflexivity || lia.
  - destruct (x <? lo) eqn:?; cbn [lookup]; destruct (lo <=? x) eqn:?, (x <? hi); reflexivity || lia.
  - generalize (Z.shiftr (a + b) 1). intros middle. destruct (x <? middle) eqn:?; apply IH; lia.
Qed.

Theorem lookup_change {A} (f : A -> A) lo hi s x :
  lookup (change f lo hi s) x = if between lo hi x then f (lookup s x) else lookup s x.
Proof.
  enough (forall a b, a <= x \/ a < lo -> x < b \/ hi < b ->
    lookup (change_between f lo hi a b s) x = if between lo hi x then f (lookup s x) else lookup s x) as H
    by (apply H; lia).
  induction s as [old | middle below IHbelow above IHabove]; intros a b Ha Hb; cbn [change_between lookup].
  - now apply lookup_carve.
  - destruct (x <? middle) eqn:?; [destruct (lo <? middle) eqn:? | destruct (middle <? hi) eqn:?];
      try (apply IHbelow || apply IHabove; lia); replace (between lo hi x) with false by (unfold between; lia); easy.
Qed.

Lemma lookup_map {A B} (f : A -> B) s x : lookup (map_store f s) x = f (lookup s x).
Proof. induction s; cbn; [|destruct (x <? middle)]; auto. Qed.

Lemma map_carve {A B} (f : A -> B) old new lo hi depth : forall a b,
  map_store f (carve depth old new lo hi a b) = carve depth (f old) (f new) lo hi a b.
Proof.
  induction depth as [|depth IH]; intros a b; cbn [carve];
    destruct ((hi <=? a) || (b <=? lo)), ((lo <=? a) && (b <=? hi)); cbn [map_store]; now rewrite ?IH.
Qed.

Lemma map_change {A B} (f : A -> B) g h lo hi s :
  (forall c, f (g c) = h (f c)) -> map_store f (change g lo hi s) = change h lo hi (map_store f s).
Proof.
  intros H. unfold change. generalize (Z.min 0 (lo - 1)), (Z.max usual_end (hi + 1)).
  induction s as [old | middle below IHbelow above IHabove]; intros a b; cbn [change_between map_store].
  - now rewrite map_carve, H.
  - destruct (lo <? middle), (middle <? hi); now rewrite ?IHbelow, ?IHabove.
Qed.

Section Cells.
Context {P : Policy}.

Lemma in_cells mem count : forall address x,
  address <= x < address + Z.of_nat count -> In (lookup mem x) (cells mem address count).
Proof.
  induction count as [|count IH]; intros address x H; [lia|]. cbn [cells].
  destruct (Z.eq_dec address x) as [-> | ?]; [now left | right; apply IH; lia].
Qed.

Lemma cells_ext mem mem' count : forall address,
  (forall x, address <= x -> lookup mem x = lookup mem' x) -> cells mem address count = cells mem' address count.
Proof.
  induction count as [|count IH]; intros address H; cbn [cells]; [reflexivity|].
  rewrite H, IH; [reflexivity | intros; apply H |]; lia.
Qed.

Lemma write_elsewhere bytes : forall mem address t locations x,
  ~ address <= x < address + Z.of_nat (length bytes) -> lookup (write mem address bytes t locations) x = lookup mem x.
Proof.
  induction bytes as [|b bytes IH]; intros mem address t locations x H; cbn [write length] in *; [reflexivity|].
  rewrite IH, lookup_change by lia. now replace (between _ _ _) with false by (unfold between; lia).
Qed.

(** A write that is given no location tags, or those that are there, changes none. *)
Lemma write_keeps_locations bytes : forall mem address t locations x,
  locations = [] \/ locations = map location (cells mem address (length bytes)) ->
  location (lookup (write mem address bytes t locations) x) = location (lookup mem x).
Proof.
  induction bytes as [|b bytes IH]; intros mem address t locations x H; cbn [write length cells map] in *;
    [reflexivity|].
  rewrite IH.
  - rewrite lookup_change. destruct (between _ _ _) eqn:Hx; [|reflexivity].
    replace x with address by (unfold between in Hx; lia). now destruct H as [-> | ->].
  - destruct H as [-> | ->]; [now left | right]. cbn [tl]. f_equal. apply cells_ext. intros y Hy.
    rewrite lookup_change. now replace (between _ _ _) with false by (unfold between; lia).
Qed.

Lemma write_here bytes : forall mem address t locations x,
  address <= x < address + Z.of_nat (length bytes) ->
  let new := lookup (write mem address bytes t locations) x in
  byte new = nth (Z.to_nat (x - address)) bytes 0 /\ byte_tag new = t.
Proof.
  induction bytes as [|b bytes IH]; intros mem address t locations x H; cbn [write length] in *; [lia|].
  destruct (Z.eq_dec x address) as [-> | ?].
  - cbn zeta. rewrite write_elsewhere, lookup_change, Z.sub_diag by lia.
    now replace (between _ _ _) with true by (unfold between; lia).
  - replace (Z.to_nat (x - address)) with (S (Z.to_nat (x - (address + 1)))) by lia. apply IH. lia.
Qed.

End Cells.

Lemma encode_length count : forall n, length (encode count n) = count.
Proof. induction count; cbn; auto. Qed.
