(** Memory safety: [pvi] and [pnvi].

    Each object gets a colour of its own, on its bytes and on the pointer to it. An access needs the two to match. *)

From TaggedC Require Export Policy.

(** Colours count from 1. *)
Definition colour := nat.
Definition no_colour : colour := 0%nat.
Definition coloured (c : colour) : bool := negb (Nat.eqb c no_colour).

#[local] Instance colours : Tags := {|
  V := colour; L := colour; PC := unit;
  default_value := no_colour; default_location := no_colour; default_pc := tt;
  same_value := Nat.eqb |}.

Definition opens (pointer : colour) (locations : list colour) : bool :=
  coloured pointer && forallb (Nat.eqb pointer) locations.

(** A value made from two has the colour of the only one that has any. *)
Definition only (l r : colour) : colour := if coloured l then if coloured r then no_colour else l else r.

(** An index does not rival its pointer, nor what a bit-field held before its new value. *)
Definition binop_colour (op : binary_op) (l r : colour) : colour :=
  match op with
  | Compare _ => no_colour
  | Offset _ => if coloured l then l else r
  | Insert _ _ => if coloured r then r else l
  | _ => only l r
  end.

(** Bytes of two pointers make no pointer. *)
Definition common_colour (values : list colour) : colour :=
  match filter coloured values with
  | first :: rest => if forallb (Nat.eqb first) rest then first else no_colour
  | [] => no_colour
  end.

(** The memo is the colour that was given out last. By their usual answers, DeallocT and FreeT take the
    colour off the memory. *)
Definition provenance_rules (via_integers : bool) A (q : question A) (pc : unit) (last : colour)
    : option (A * colour) :=
  let allow {B : Set} (answer : B) := Some (answer, last) in
  match q in question A return option (A * colour) with
  | GlobalT _ | LocalT _ _ _ | MallocT _ _ => Some (Fresh (S last) no_colour (S last), S last)
  | LoadT pointer value locations => if opens pointer locations then allow value else None
  | StoreT pointer _ new locations => if opens pointer locations then allow (new, locations) else None
  | FreeT pointer (FreedObject object) => if Nat.eqb pointer object then allow no_colour else None
  | FreeT _ FreedInvalid => None
  | UnopT Not _ => allow no_colour
  | BinopT op l r => allow (binop_colour op l r)
  | CoalesceT values => allow (common_colour values)
  | PICastT pointer => allow (if via_integers then pointer else no_colour)
  | IPCastT value location => allow (if via_integers then value else location)
  | HostT _ _ _ => allow no_colour
  | other => allow (usual other pc)
  end.

Definition provenance (via_integers : bool) : Policy := {|
  tags := colours;
  memo := colour;
  initial_memo := no_colour;
  decide := provenance_rules via_integers |}.

(** Provenance via integers: an integer keeps the colour of the pointer that it was cast from. *)
Definition pvi : Policy := provenance true.

(** Provenance not via integers: a pointer cast from an integer takes the colour of the object that it lands in. *)
Definition pnvi : Policy := provenance false.
