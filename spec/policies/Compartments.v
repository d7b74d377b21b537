(** Isolation between parts of a program: [compartments].

    An object is owned by one compartment, whose code may touch it through any pointer. Or it is shared and has a
    colour, and any code may touch it through a pointer of that colour. *)

From TaggedC Require Export Policy.

(** ** The configuration, after its names have been looked up *)

(** 0 is [main]. *)
Definition compartment := nat.

(** Whose code a function is. The C library runs with its caller's rights. Its [StartUp] code calls the entry point,
    constructors and destructors, and its [Dispatcher] the handlers that [atexit] and [signal] registered. *)
Inductive code := User (c : compartment) | Library | StartUp | Dispatcher.

Record function_rights := {
  code_of : code;
  exported : bool;
  shares : bool;                 (* what it allocates is shared *)
  allocates_for_caller : bool;   (* what it allocates counts as its caller's allocation *)
  resizes : bool;                (* it is [realloc], whose result is shared if its argument was *)
  shared_local : object_id -> bool }.

Record layout := {
  rights_of : function_id -> function_rights;
  imports : compartment -> function_id -> bool;
  global_owner : global_id -> option compartment }.   (* None if it is shared *)

(** ** Tags *)

(** On an object's bytes and on pointers to it. A function pointer is owned by the compartment that made it. *)
Inductive holder : Set := Nobody | Owned (c : compartment) | Shared (colour : nat).

Record rights : Set := Rights { inside : compartment; sharing : bool; resizing : bool }.

Definition same_holder (l r : holder) : bool :=
  match l, r with
  | Nobody, Nobody => true
  | Owned a, Owned b | Shared a, Shared b => Nat.eqb a b
  | _, _ => false
  end.

#[local] Instance holders : Tags := {|
  V := holder; L := holder; PC := rights;
  default_value := Nobody; default_location := Nobody; default_pc := Rights 0%nat false false;
  same_value := same_holder |}.

Record notes : Set := Notes { last_colour : nat; resizing_shared : bool }.

Definition may_touch (pc : rights) (pointer location : holder) : bool :=
  same_holder location (match pointer with Shared _ => pointer | _ => Owned (inside pc) end).

(** A pointer is derived from another as under [pvi]. *)
Definition derived (op : binary_op) (l r : holder) : holder :=
  match op, l, r with
  | Compare _, _, _ => Nobody
  | _, Nobody, _ => r
  | _, _, Nobody | Offset _, _, _ => l
  | Insert _ _, _, _ => r
  | _, _, _ => Nobody
  end.

Definition common_holder (values : list holder) : holder :=
  match filter (fun h => negb (same_holder h Nobody)) values with
  | first :: rest => if forallb (same_holder first) rest then first else Nobody
  | [] => Nobody
  end.

Definition is_shared (h : holder) : bool := match h with Shared _ => true | _ => false end.

Section Compartments.
Context (config : layout).

Definition new_object (owner : option compartment) (memo : notes) : fresh * notes :=
  match owner with
  | Some c => (Fresh (Owned c) Nobody (Owned c), memo)
  | None =>
      let colour := S (last_colour memo) in
      (Fresh (Shared colour) Nobody (Shared colour), Notes colour (resizing_shared memo))
  end.

Definition unless (shared : bool) (pc : rights) : option compartment := if shared then None else Some (inside pc).

(** The compartment that a callee runs in, if the call is allowed. *)
Definition entered (from : compartment) (caller callee : function_id) (pointer : holder) : option compartment :=
  let allowed (condition : bool) (to : compartment) := if condition then Some to else None in
  let is_export := exported (rights_of config callee) in
  match code_of (rights_of config caller), code_of (rights_of config callee) with
  | StartUp, User to => Some to
  | Dispatcher, User to => allowed (is_export || same_holder pointer (Owned to)) to
  | _, User to => allowed (Nat.eqb to from || is_export && imports config from callee) to
  | User _, _ => allowed (imports config from callee) from
  | _, _ => Some from
  end.

Definition call_rule (pc : rights) (caller callee : function_id) (pointer : holder) (memo : notes) :=
  let it := rights_of config callee in
  match entered (inside pc) caller callee pointer with
  | Some to =>
      let will_share := shares it || sharing pc && Nat.eqb to (inside pc) && allocates_for_caller it in
      Some (Rights to will_share (resizes it), Notes (last_colour memo) (resizing_shared memo && negb (resizes it)))
  | None => None
  end.

Definition compartment_rules A (q : question A) (pc : rights) (memo : notes) : option (A * notes) :=
  let allow {B : Set} (answer : B) := Some (answer, memo) in
  match q in question A return option (A * notes) with
  | GlobalT g => Some (new_object (global_owner config g) memo)
  | LocalT f o _ => Some (new_object (unless (shared_local (rights_of config f) o) pc) memo)
  | MallocT _ _ => Some (new_object (unless (sharing pc || resizing pc && resizing_shared memo) pc) memo)
  | LoadT pointer value locations => if forallb (may_touch pc pointer) locations then allow value else None
  | StoreT pointer _ new locations => if forallb (may_touch pc pointer) locations then allow (new, locations) else None
  | FreeT pointer (FreedObject object) =>
      if may_touch pc pointer object then Some (Nobody, Notes (last_colour memo) (is_shared object)) else None
  (* A bad [free] of the compartment's own is left to be a fault. *)
  | FreeT pointer FreedInvalid =>
      if same_holder pointer Nobody || same_holder pointer (Owned (inside pc)) then allow Nobody else None
  | CallT caller (Some callee) pointer => call_rule pc caller callee pointer memo
  | FunT _ => allow (Owned (inside pc))
  | UnopT Not _ => allow Nobody
  | BinopT op l r => allow (derived op l r)
  | CoalesceT values => allow (common_holder values)
  | HostT _ _ _ => allow Nobody
  | other => allow (usual other pc)
  end.

Definition compartments : Policy := {|
  tags := holders;
  memo := notes;
  initial_memo := Notes 0 false;
  decide := compartment_rules |}.

End Compartments.
