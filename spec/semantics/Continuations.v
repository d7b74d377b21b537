(** What an activation has left to do, and how jumps change that. *)

From TaggedC Require Export Machine.

Section Continuations.
Context {P : Policy}.

(** The first three frames wait for a value, the others for a statement to finish. *)
Inductive frame :=
  | Operands (op : operator) (done : list value) (rest : list expr)
  | Chosen (join : label)        (* one way of a choice is being evaluated *)
  | InHead (st : stmt)           (* the expression of this statement is being evaluated *)
  | InBlock (body : stmt)        (* statements inside an expression are running *)
  | InSeq (rest : list stmt)
  | InBody (loop : stmt)
  | InNext (loop : stmt)         (* the third clause of a [for] is running *)
  | InSwitch.

(** The innermost frame comes first. *)
Definition continuation := list frame.

(** Whether all operands are evaluated before the operator applies. *)
Definition is_strict (op : operator) : bool := match op with OChoose _ | OComma => false | _ => true end.

(** The expression that a statement begins with. *)
Definition head_of (st : stmt) : option expr :=
  match st with
  | SExpr e | SIf e _ _ _ | SLoop true e _ _ _ | SSwitch e _ _ _ _ | SReturn e | SAllocate _ e => Some e
  | _ => None
  end.

Definition followed_by (rest : list stmt) (k : continuation) : continuation :=
  match rest with [] => k | _ => InSeq rest :: k end.

Fixpoint after_break (k : continuation) : continuation :=
  match k with [] => [] | (InBody _ | InSwitch) :: outer => outer | _ :: outer => after_break outer end.

Fixpoint after_continue (k : continuation) : continuation :=
  match k with [] => [] | InBody _ :: _ => k | _ :: outer => after_continue outer end.

Definition switch_target (cases : list case) (default : option label) (n : Z) : option label :=
  match find (fun c => (low c <=? n) && (n <=? high c)) cases with Some c => Some (case_label c) | None => default end.

(** The continuation of the label [l] inside [st], if [st] has the continuation [k].
    It does not look into expressions: a jump may leave a block there, but not enter one. *)
Fixpoint find_label (l : label) (st : stmt) (k : continuation) : option continuation :=
  match st with
  | SLabel here => if Nat.eqb here l then Some k else None
  | SSeq all =>
      (fix search (all : list stmt) :=
         match all with
         | [] => None
         | first :: rest => match find_label l first (followed_by rest k) with None => search rest | found => found end
         end) all
  | SIf _ yes no _ => match find_label l yes k with None => find_label l no k | found => found end
  | SLoop _ _ body next _ =>
      match find_label l body (InBody st :: k) with None => find_label l next (InNext st :: k) | found => found end
  | SSwitch _ _ _ body _ => find_label l body (InSwitch :: k)
  | _ => None
  end.

(** Leaves everything up to the block, or else the function body, that has the label. *)
Fixpoint jump (body : stmt) (l : label) (k : continuation) : option continuation :=
  match k with
  | [] => find_label l body []
  | InBlock block :: outer => match find_label l block k with None => jump body l outer | found => found end
  | _ :: outer => jump body l outer
  end.

End Continuations.
