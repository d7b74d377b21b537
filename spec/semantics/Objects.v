(** The begin and end of objects' lives. All of them go through [install] and [retire]. *)

From TaggedC Require Export Access.

Section Objects.
Context {P : Policy} {E : Environment} (prog : program).

(** Whether an object has no byte in common with a range. *)
Definition apart (address bytes : Z) (o : object) : bool :=
  (start o + size o <=? address) || (address + bytes <=? start o) || (bytes <=? 0) || (size o <=? 0).

(** Makes a zeroed object, and gives its serial number. No two live objects overlap. *)
Definition install (heap : bool) (address bytes : Z) (new : fresh) : action nat := fun m =>
  if forallb (apart address bytes) (live m) then
    let o := Build_object (objects_begun m) heap address bytes new in
    let zeroed := change (fun _ => Cell 0 (value_tag new) (location_tag new)) address (address + bytes) (memory m) in
    Ok (serial o) (with_event (with_objects (with_memory m zeroed) (o :: live m) (S (serial o))) (Began o))
  else Halt Malformed m.

(** Ends a live object. Its bytes keep their content, and get the location tag [l]. *)
Definition retire (o : object) (l : L) : action unit := modify (fun m =>
  let relocated := change (fun c => Cell (byte c) (byte_tag c) l) (start o) (start o + size o) (memory m) in
  let others := filter (fun other => negb (Nat.eqb (serial other) (serial o))) (live m) in
  with_event (with_objects (with_memory m relocated) others (objects_begun m)) (Ended o)).

Definition the_object (number : nat) : action object :=
  found <- inspect (fun m => find (fun o => Nat.eqb (serial o) number) (live m)) ;;
  or_halt Malformed found.

(** The address and pointer tag of an object, or a null pointer. *)
Definition pointer_to (number : option nat) : action (Z * V) :=
  match number with
  | Some number => o <- the_object number ;; ret (start o, pointer_tag (born_with o))
  | None => ret (0, default_value)
  end.

(** ** Locals *)

Definition begin_local (f : function_id) (o : object_id) (size_tag : option V) (address bytes : Z) : action nat :=
  new <- ask (LocalT f o size_tag) ;; install false address bytes new.

(** Gives where the object lay: its address and its size. *)
Definition end_local (number : nat) : action (Z * Z) :=
  o <- the_object number ;;
  l <- ask (DeallocT (pointer_tag (born_with o))) ;;
  retire o l ;;
  ret (start o, size o).

(** ** The heap *)

(** A pointer to a new object, or to address 0. *)
Definition malloc (client : option function_id) (bytes : Z) (size_tag : V) (align : Z) : action value :=
  new <- ask (MallocT client size_tag) ;;
  place <- interact (fun w => allocate w bytes align) ;;
  match place with
  | Some address => install true address bytes new ;; ret (Scalar address (pointer_tag new))
  | None => ret (Scalar 0 (pointer_tag new))
  end.

(** Asks whether a pointer may be freed. Gives its object, unless it is null, and the location tag for it. *)
Definition may_free (address : Z) (pointer : V) : action (option object * L) :=
  found <- inspect (fun m => find (fun o => on_heap o && (start o =? address)) (live m)) ;;
  match found with
  | Some o => l <- ask (FreeT pointer (FreedObject (pointer_tag (born_with o)))) ;; ret (Some o, l)
  | None =>
      if address =? 0 then l <- ask (FreeT pointer FreedNull) ;; ret (None, l)
      else ask (FreeT pointer FreedInvalid) ;; halt (Fault BadFree)
  end.

Definition free (address : Z) (pointer : V) : action unit :=
  allowed <- may_free address pointer ;;
  match fst allowed with
  | Some o => retire o (snd allowed) ;; interact (fun w => (tt, release w address))
  | None => ret tt
  end.

Definition measure (address : Z) (pointer : V) : action Z :=
  allowed <- may_free address pointer ;;
  ret (match fst allowed with Some o => size o | None => 0 end).

(** ** Globals. They begin first and in order, so a global's id is its serial number. *)

Definition begin_global (g : global_id) (address bytes : Z) : action nat :=
  new <- ask (GlobalT g) ;; install false address bytes new.

(** Initial values are no stores: the policy is not asked, and location tags stay. *)
Definition initialise (address : Z) (bytes : list Z) (t : V) : action unit :=
  modify (fun m => with_memory m (write (memory m) address bytes t [])).

Definition pointer_to_symbol (s : symbol) : action (Z * V) :=
  match s with
  | OfGlobal g => pointer_to (Some g)
  | OfFunction f => t <- ask (FunT f) ;; ret (function_address f, t)
  end.

(** An address in a global is its target plus an offset that is part of the global's own data. *)
Definition initialise_global (g : global_id) (data : global) : action unit :=
  o <- the_object g ;;
  for_each (initial_bytes data) (fun run => initialise (start o + fst run) (snd run) (value_tag (born_with o))) ;;
  for_each (relocations data) (fun r =>
    pointer <- pointer_to_symbol (target r) ;;
    t <- ask (BinopT (Offset 1) (snd pointer) (value_tag (born_with o))) ;;
    initialise (start o + relocation_offset r) (encode 8 (fst pointer + addend r)) t).

Definition create_globals : action unit :=
  let numbered := combine (seq 0 (length (globals prog))) (globals prog) in
  for_each numbered (fun g => begin_global (fst g) (global_address (snd g)) (global_size (snd g)) ;; ret tt) ;;
  for_each numbered (fun g => initialise_global (fst g) (snd g)).

End Objects.
