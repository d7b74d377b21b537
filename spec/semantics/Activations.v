(** Running calls: their variables, their part of the stack, and how values pass between them. *)

From TaggedC Require Export Continuations Objects.

(** A list as a table in which missing entries are [default]. *)
Fixpoint set_nth {A} (default : A) (index : nat) (new : A) (table : list A) : list A :=
  match index with
  | O => new :: tl table
  | S less => hd default table :: set_nth default less new (tl table)
  end.

Section Activations.
Context {P : Policy} {E : Environment} (prog : program).

(** What [setjmp] saved. *)
Record jump_point := { token : Z; jump_site : nat; jump_join : option label; jump_to : continuation }.

(** The stack grows upwards. Objects of fixed size lie from [base] on, and the others above them, up to [top]. *)
Record activation := Activation {
  running : function_id;
  client : option function_id;    (* the user's function on whose behalf the C library works *)
  variables : list value;
  objects : list (option nat);    (* the serial numbers of the locals that are alive *)
  allocas : list nat;
  base : Z;
  top : Z;
  jump_points : list jump_point }.

(** An activation that waits for a call, with its PC tag at that call and the type that it expects. *)
Record caller := Caller { waiting : activation; resume_at : continuation; saved_pc : PC; expected : type }.

Definition variable (a : activation) (x : variable_id) : value := nth x (variables a) zero.

Definition object_of (a : activation) (o : object_id) : option nat := nth o (objects a) None.

Definition body_of (a : activation) : stmt := function_body (function_of prog (running a)).

Definition set_variable (a : activation) (x : variable_id) (v : value) : activation :=
  Activation (running a) (client a) (set_nth zero x v (variables a)) (objects a) (allocas a) (base a) (top a)
    (jump_points a).

Definition set_object (a : activation) (o : object_id) (number : option nat) (new_top : Z) : activation :=
  Activation (running a) (client a) (variables a) (set_nth None o number (objects a)) (allocas a) (base a) new_top
    (jump_points a).

Definition add_alloca (a : activation) (number : nat) (new_top : Z) : activation :=
  Activation (running a) (client a) (variables a) (objects a) (allocas a ++ [number]) (base a) new_top (jump_points a).

Definition add_jump_point (a : activation) (point : jump_point) : activation :=
  let others := filter (fun other => negb (Nat.eqb (jump_site other) (jump_site point))) (jump_points a) in
  Activation (running a) (client a) (variables a) (objects a) (allocas a) (base a) (top a) (point :: others).

(** ** The stack *)

Definition stack_base : Z := align_up (data_end prog) 4096.

Definition stack_end : Z := stack_base + bit 26.

(** Room for the frame of [f] above [from]: its base and its top. The gap below it stands for the private
    variables, so that one bound limits all recursion. *)
Definition place_frame (f : function_id) (from : Z) : action (Z * Z) :=
  let code := function_of prog f in
  let base := align_up (from + 48 + 8 * variable_count code) (Z.max (frame_align code) 16) in
  let top := align_up (base + frame_size code) 16 in
  require (top <=? stack_end) StackOverflow ;;
  ret (base, top).

Definition new_activation (f : function_id) (on_behalf_of : option function_id) (room : Z * Z)
    (arguments : list value) :=
  let client := if in_library (function_of prog f) then on_behalf_of else Some f in
  Activation f client arguments [] [] (fst room) (snd room) [].

(** Where an object of computed size goes. *)
Definition next_place (a : activation) (o : object_id) : Z :=
  align_up (top a) (local_align (local_of prog (running a) o)).

(** Gives the object's serial number and the new top. *)
Definition begin_on_top (a : activation) (o : object_id) (bytes : Z) (size_tag : option V) : action (nat * Z) :=
  require (next_place a o + bytes <=? stack_end) StackOverflow ;;
  number <- begin_local (running a) o size_tag (next_place a o) bytes ;;
  ret (number, align_up (next_place a o + bytes) 16).

Definition begin_unless_alive (a : activation) (o : object_id) : action activation :=
  match object_of a o with
  | Some _ => ret a
  | None =>
      let l := local_of prog (running a) o in
      number <- begin_local (running a) o None (base a + local_offset l) (local_size l) ;;
      ret (set_object a o (Some number) (top a))
  end.

(** A variable-length array gives its room back, unless something lies above it. *)
Definition end_if_alive (a : activation) (o : object_id) : action activation :=
  match object_of a o with
  | None => ret a
  | Some number =>
      place <- end_local number ;;
      let topmost := variable_length (local_of prog (running a) o) && (align_up (fst place + snd place) 16 =? top a) in
      ret (set_object a o None (if topmost then fst place else top a))
  end.

Definition owned (a : activation) : list nat :=
  flat_map (fun entry => match entry with Some number => [number] | None => [] end) (objects a) ++ allocas a.

Definition end_objects (a : activation) : action unit :=
  for_each (owned a) (fun number => end_local number ;; ret tt).

(** ** Arguments and results *)

(** A value as the other side of a call takes it. Without a prototype, their types may differ. *)
Definition received_as (ty : type) (v : value) : action value :=
  match ty, v with
  | TVoid, _ => ret zero
  | TScalar s, Scalar n t => ret (Scalar (wrap s n) t)
  | TAggregate size, Aggregate bytes => require (Z.of_nat (length bytes) =? size) (Fault CallType) ;; ret v
  | _, _ => halt (Fault CallType)
  end.

Definition is_pointer (ty : type) : bool := match ty with TScalar Pointer => true | _ => false end.

(** One argument for each type, from [index] on. Zeros stand in for those that the call lacks. *)
Fixpoint receive (f : function_id) (arguments : list value) (index : nat) (types : list type) : action (list value) :=
  match types with
  | [] => ret []
  | ty :: more =>
      v <- received_as ty (nth index arguments zero) ;;
      v' <- retag (fun t => ask (ArgT f index (is_pointer ty) t)) v ;;
      rest <- receive f arguments (S index) more ;;
      ret (v' :: rest)
  end.

(** Each argument after the named ones takes a multiple of eight bytes. *)
Definition slot_size (ty : type) (v : value) : nat :=
  match v with
  | Scalar _ _ => Z.to_nat (align_up (size_of ty) 8)
  | Aggregate bytes => Z.to_nat (align_up (Z.of_nat (length bytes)) 8)
  end.

Definition slots_size (slots : list (type * value)) : Z :=
  fold_right (fun slot sum => Z.of_nat (slot_size (fst slot) (snd slot)) + sum) 0 slots.

Fixpoint store_slots (address : Z) (pointer : V) (slots : list (type * value)) : action unit :=
  match slots with
  | [] => ret tt
  | (ty, v) :: rest =>
      match v with
      | Scalar n t => store_bytes prog address pointer (encode (slot_size ty v) n) t
      | Aggregate bytes => store_block prog address pointer bytes
      end ;;
      store_slots (address + Z.of_nat (slot_size ty v)) pointer rest
  end.

(** If the callee's parameters end in [...], stores the further arguments in an object of its own. *)
Definition pass_varargs (callee : activation) (types : list type) (arguments : list value) : action activation :=
  let code := function_of prog (running callee) in
  match varargs code with
  | None => ret callee
  | Some o =>
      let named := length (parameters code) in
      further <- receive (running callee) arguments named (skipn named types) ;;
      let slots := combine (skipn named types) further in
      begun <- begin_on_top callee o (slots_size slots) None ;;
      pointer <- pointer_to (Some (fst begun)) ;;
      store_slots (next_place callee o) (snd pointer) slots ;;
      ret (set_object callee o (Some (fst begun)) (snd begun))
  end.

(** CallerRetT sees each tag of the result under the PC tag that the caller had at the call. *)
Definition pass_result (to : caller) (callee : function_id) (v : value) : action value :=
  callee_pc <- inspect pc ;;
  set_pc (saved_pc to) ;;
  retag (fun t => set_pc (saved_pc to) ;; ask_pc_and_value (CallerRetT callee_pc (running (waiting to)) callee t)) v.

(** ** [setjmp] and [longjmp] *)

(** A [setjmp] that runs again in one activation keeps its token. *)
Definition token_for (a : activation) (site : nat) : action Z :=
  match find (fun point => Nat.eqb (jump_site point) site) (jump_points a) with
  | Some point => ret (token point)
  | None => new_token
  end.

(** Where a [longjmp] goes: past the [abandoned] activations, to a point in the one that it [lands_in]. *)
Record landing := Landing {
  abandoned : list activation;
  lands_in : activation;
  lands_at : jump_point;
  landing_pc : PC;
  landing_callers : list caller }.

Fixpoint find_landing (wanted : Z) (passed : list activation) (a : activation) (a_pc : PC) (callers : list caller) :=
  match find (fun point => token point =? wanted) (jump_points a), callers with
  | Some point, _ => Some (Landing (rev_append passed []) a point a_pc callers)
  | None, next :: outer => find_landing wanted (a :: passed) (waiting next) (saved_pc next) outer
  | None, [] => None
  end.

End Activations.
