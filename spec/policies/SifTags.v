(** The configuration and the tags of [sif], and what happens to a tag on its way. *)

From TaggedC Require Export Policy Sets.

(** ** The configuration, after its names have been looked up *)

(** Something that the configuration names. It may be a source, a sink and a declassifier at once. *)
Definition place := nat.

Record role := { is_source : bool; forbids : list place; declassifies : list place }.

(** The places that one global, argument, result or channel is part of. *)
Definition gate := list place.

Record function_gates := {
  argument_gates : list gate;
  result_gate : gate;
  memory_gate : gate;
  returns_pointer : bool;
  is_library : bool;
  allocates_for_caller : bool }.

Record flows := {
  strict : bool;
  role_of : place -> role;
  gates_of : function_id -> function_gates;
  global_gate : global_id -> gate;
  is_scratch : global_id -> bool;
  channel_gate : channel -> gate }.

(** ** Tags *)

(** [taint] has the sources that have influenced a value. A pointer also has marks, which apply to what is read
    through it: [watched] has a source and a sink for each sink that it passed, and [cleared] the sources of each
    declassifier that it passed. *)
Record influence : Set := Influence { taint : list place; watched : list (place * place); cleared : list place }.

(** Strict mode lets the C library write a [scratch] byte under any PC tag. *)
Record site : Set := Site { gate_here : gate; scratch : bool }.

(** A PC tag belongs to one activation. In strict mode the C library is [sticky]: its branches never join. *)
Record context : Set := Context {
  until_return : list place;
  until_join : list (label * place);
  allocating : gate;                  (* what an allocation here is part of *)
  sticky : bool }.

Definition tainted_by (sources : list place) : influence := Influence sources [] [].

Definition clean : influence := tainted_by [].

Definition influences : Tags := {|
  V := influence; L := site; PC := context;
  default_value := clean; default_location := Site [] false; default_pc := Context [] [] [] false;
  same_value l r :=
    same_set (taint l) (taint r) && same_set (watched l) (watched r) && same_set (cleared l) (cleared r) |}.

Definition both (l r : influence) : influence :=
  Influence (taint l ∪ taint r) (watched l ∪ watched r) (cleared l ∪ cleared r).

Definition also (sources : list place) (v : influence) : influence :=
  Influence (taint v ∪ sources) (watched v) (cleared v).

(** The sources that have decided that this code runs. *)
Definition deciding (pc : context) : list place := until_return pc ∪ map snd (until_join pc).

Definition under (pc : context) (v : influence) : influence := also (deciding pc) v.

Definition split (pc : context) (join : option label) (sources : list place) : context :=
  match join, sticky pc with
  | Some l, false => Context (until_return pc) (until_join pc ∪ map (pair l) sources) (allocating pc) (sticky pc)
  | _, _ => Context (until_return pc ∪ sources) (until_join pc) (allocating pc) (sticky pc)
  end.

Definition join_at (pc : context) (l : label) : context :=
  Context (until_return pc) (filter (fun entry => negb (Nat.eqb (fst entry) l)) (until_join pc)) (allocating pc)
    (sticky pc).

(** A value that is read takes on the pointer's marks, since it may be a pointer too. *)
Definition read_through (pointer v : influence) : option influence :=
  if existsb (fun watch => member (fst watch) (taint v)) (watched pointer) then None
  else Some (both (Influence (taint v ∖ cleared pointer) (watched v) (cleared v)) pointer).

(** A value that is written sheds them: a read through the same pointer gives them back. *)
Definition written_through (pointer v : influence) : influence :=
  Influence (taint v ∪ taint pointer) (watched v ∖ watched pointer) (cleared v ∖ cleared pointer).

Section Gates.
Context (config : flows).

Definition sources_in (g : gate) : list place := filter (fun p => is_source (role_of config p)) g.

(** A value passes the places of a gate: all of them as sinks, then as declassifiers, then as sources. *)
Definition pass (g : gate) (is_pointer : bool) (v : influence) : option influence :=
  let forbidden := flat_map (fun sink => map (fun source => (source, sink)) (forbids (role_of config sink))) g in
  let released := flat_map (fun p => declassifies (role_of config p)) g in
  let new_taint := taint v ∖ released ∪ sources_in g in
  if existsb (fun flow => member (fst flow) (taint v)) forbidden then None
  else if is_pointer then
    let watch := filter (fun flow => negb (member (fst flow) (cleared v))) forbidden in
    Some (Influence new_taint (watched v ∪ watch) (cleared v ∪ released))
  else Some (Influence new_taint (watched v) (cleared v)).

End Gates.
