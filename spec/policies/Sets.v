(** Small sets, as lists in rising order. *)

From TaggedC Require Export Syntax.

Class Ordered (A : Set) := order : A -> A -> comparison.

#[export] Instance numbers : Ordered nat := Nat.compare.

#[export] Instance pairs : Ordered (nat * nat) :=
  fun l r => match Nat.compare (fst l) (fst r) with Eq => Nat.compare (snd l) (snd r) | other => other end.

Section Sets.
Context {A : Set} {O : Ordered A}.

Definition member (x : A) (s : list A) : bool := existsb (fun y => match order x y with Eq => true | _ => false end) s.

Fixpoint insert (x : A) (s : list A) : list A :=
  match s with
  | [] => [x]
  | y :: rest => match order x y with Lt => x :: s | Eq => s | Gt => y :: insert x rest end
  end.

Definition union (l r : list A) : list A := fold_right insert l r.

Definition without (l r : list A) : list A := filter (fun x => negb (member x r)) l.

Definition subset (l r : list A) : bool := forallb (fun x => member x r) l.

Definition same_set (l r : list A) : bool := subset l r && subset r l.

Definition set_of (items : list A) : list A := union [] items.

End Sets.

Infix "∪" := union (at level 50, left associativity).
Infix "∖" := without (at level 50, left associativity).
Infix "⊆" := subset (at level 70).
