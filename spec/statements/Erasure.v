(** A state without its tags, which is a state of the machine under [none]. *)

From TaggedC Require Export States NoPolicy.

Section Erasure.
Context {P : Policy} {E : Environment}.

Definition erase_bytes (bytes : list (Z * V)) : list (Z * @V (@tags none)) := map (fun b => (fst b, tt)) bytes.

Definition erase_value (v : value) : @value none :=
  match v with Scalar n _ => @Scalar none n tt | Aggregate bytes => @Aggregate none (erase_bytes bytes) end.

Definition erase_frame (f : frame) : @frame none :=
  match f with
  | Operands op done rest => Operands op (map erase_value done) rest
  | Chosen join => Chosen join
  | InHead st => InHead st
  | InBlock body => InBlock body
  | InSeq rest => InSeq rest
  | InBody loop => InBody loop
  | InNext loop => InNext loop
  | InSwitch => InSwitch
  end.

Definition erase_point (p : jump_point) : @jump_point none :=
  Build_jump_point (token p) (jump_site p) (jump_join p) (map erase_frame (jump_to p)).

Definition erase_activation (a : activation) : @activation none :=
  Activation (running a) (client a) (map erase_value (variables a)) (objects a) (allocas a) (base a) (top a)
    (map erase_point (jump_points a)).

Definition erase_caller (c : caller) : @caller none :=
  Caller (erase_activation (waiting c)) (map erase_frame (resume_at c)) tt (expected c).

Definition erase_control (c : control) : @control none :=
  match c with
  | Starting => Starting
  | Evaluate e => Evaluate e
  | Value v => Value (erase_value v)
  | Execute st => Execute st
  | Done => Done
  | Returning v => Returning (erase_value v)
  end.

Definition erase_configuration (c : configuration) : @configuration none :=
  ⟨erase_control (focus c), map erase_frame (pending c), erase_activation (current c), map erase_caller (callers c)⟩.

Definition erase_cell (c : cell) : @cell none := @Cell none (byte c) tt tt.

Definition erase_object (o : object) : @object none :=
  @Build_object none (serial o) (on_heap o) (start o) (size o) (@Fresh (@tags none) tt tt tt).

Definition erase_event (e : event) : @event none :=
  match e with
  | Began o => Began (erase_object o)
  | Ended o => Ended (erase_object o)
  | Accessed how _ _ address count => @Accessed none how tt tt address count
  end.

(** The world stays, and with it all that the program has written. [log] takes the place of the questions asked. *)
Definition erase_machine (log : list (@consultation none)) (m : machine) : @machine none E :=
  Machine (map_store erase_cell (memory m)) (map erase_object (live m)) (objects_begun m) (tokens_made m) tt tt
    (outside m) (map erase_event (history m)) log.

Definition erase_result (r : result configuration) : @result none E (@configuration none) :=
  match r with
  | Ok c m => Ok (erase_configuration c) (erase_machine [] m)
  | Halt o m => Halt o (erase_machine [] m)
  end.

(** A run without its tags, and without the failstop at its end if it has one. *)
Definition erase_run {Name} (steps : list (Name * result configuration)) :=
  flat_map (fun s => match snd s with Halt Failstop _ => [] | r => [(fst s, erase_result r)] end) steps.

End Erasure.

(** A run under [none] keeps a list of its questions too, which is all that tells it from an erased run. *)
Definition without_questions {E : Environment} {Name} (steps : list (Name * @result none E (@configuration none))) :=
  let forget (m : @machine none E) :=
    Machine (memory m) (live m) (objects_begun m) (tokens_made m) (pc m) (policy_memo m) (outside m) (history m) [] in
  map (fun s => (fst s, match snd s with Ok c m => Ok c (forget m) | Halt o m => Halt o (forget m) end)) steps.
