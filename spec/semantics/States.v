(** The states that the rules speak of, and what a premise about the machine means. *)

From TaggedC Require Export Activations Outside.

Section States.
Context {P : Policy} {E : Environment}.

(** What the machine is looking at. *)
Inductive control :=
  | Starting                 (* the globals are yet to be created *)
  | Evaluate (e : expr)
  | Value (v : value)        (* an expression has its value, and the continuation says what it is for *)
  | Execute (st : stmt)
  | Done                     (* a statement has finished, and the continuation says what follows *)
  | Returning (v : value).   (* the function has returned, and its objects have ended *)

(** A state is one of these and a machine. The innermost caller comes first. *)
Record configuration := Configuration {
  focus : control;
  pending : continuation;
  current : activation;
  callers : list caller }.

Definition initial_configuration : configuration :=
  Configuration Starting [] (Activation 0%nat None [] [] [] 0 0 []) [].

(** An operator all of whose operands have their values, with those and the continuation. *)
Definition ready (c : control) (k : continuation) : option (operator * list value * continuation) :=
  match c, k with
  | Evaluate (Expr op []), _ => Some (op, [], k)
  | Value v, Operands op done [] :: outer => Some (op, done ++ [v], outer)
  | _, _ => None
  end.

(** A machine in the middle of a rule. Any premise may stop it. *)
Inductive status := Running (m : machine) | Stopped (o : outcome) (m : machine).

(** [performs m act a m'], written [m ⊢ act ⇓ a ⊣ m']: the action takes the machine from [m] to [m'] and gives [a].
    Once the machine has stopped, the remaining premises of a rule do nothing, and what they give does not matter.
    So one rule covers both its success and its failstops and faults. *)
Inductive performs {A} : status -> action A -> A -> status -> Prop :=
  | succeeds m act a m' : act m = Ok a m' -> performs (Running m) act a (Running m')
  | stops m act a o m' : act m = Halt o m' -> performs (Running m) act a (Stopped o m')
  | has_stopped o m act a : performs (Stopped o m) act a (Stopped o m).

Definition conclude (c : configuration) (m : status) : result configuration :=
  match m with Running m => Ok c m | Stopped o m => Halt o m end.

End States.

Notation "⟨ c , k , a , s ⟩" := (Configuration c k a s).
Notation "m ⊢ act ⇓ a ⊣ m'" := (performs m act a m') (at level 70, act at level 69, a at level 69).
