(** A total map from addresses, in which changing a large range is cheap.

    All that a reader needs is the law [lookup_change] of proofs/StoreFacts.v:
    [lookup (change f lo hi s) x] is [f (lookup s x)] if [lo <= x < hi], and [lookup s x] if not. *)

From TaggedC Require Export Syntax.

Inductive store (A : Type) := Everywhere (content : A) | Split (middle : Z) (below above : store A).
Arguments Everywhere {A}.
Arguments Split {A}.

Fixpoint lookup {A} (s : store A) (x : Z) : A :=
  match s with
  | Everywhere content => content
  | Split middle below above => lookup (if x <? middle then below else above) x
  end.

(** The addresses from [a] to [b], of which those from [lo] to [hi] hold [new] and the others [old].
    Halving keeps the tree shallow. *)
Fixpoint carve {A} (depth : nat) (old new : A) (lo hi a b : Z) : store A :=
  if (hi <=? a) || (b <=? lo) then Everywhere old
  else if (lo <=? a) && (b <=? hi) then Everywhere new
  else match depth with
       | O => Split lo (Everywhere old) (Split hi (Everywhere new) (Everywhere old))
       | S less =>
           let middle := Z.shiftr (a + b) 1 in
           Split middle (carve less old new lo hi a middle) (carve less old new lo hi middle b)
       end.

Fixpoint change_between {A} (f : A -> A) (lo hi a b : Z) (s : store A) : store A :=
  match s with
  | Everywhere old => carve 64 old (f old) lo hi a b
  | Split middle below above =>
      Split middle
        (if lo <? middle then change_between f lo hi a middle below else below)
        (if middle <? hi then change_between f lo hi middle b above else above)
  end.

(** Any bounds around the range would do. These keep the tree balanced for the addresses that programs use. *)
Definition usual_end : Z := 2 * data_base.

Definition change {A} (f : A -> A) (lo hi : Z) (s : store A) : store A :=
  change_between f lo hi (Z.min 0 (lo - 1)) (Z.max usual_end (hi + 1)) s.

Fixpoint map_store {A B} (f : A -> B) (s : store A) : store B :=
  match s with
  | Everywhere content => Everywhere (f content)
  | Split middle below above => Split middle (map_store f below) (map_store f above)
  end.
