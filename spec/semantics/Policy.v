(** A policy: three kinds of tags, and an answer to each question that the machine asks about them. *)

From TaggedC Require Export Environment.

(** The default tag is on whatever no rule has tagged. *)
Class Tags := {
  V : Set;     (* on a value *)
  L : Set;     (* on a byte of memory as a place *)
  PC : Set;    (* on the program counter *)
  default_value : V;
  default_location : L;
  default_pc : PC;
  same_value : V -> V -> bool }.

Section Questions.
Context {T : Tags}.

(** The tags of a new object: on its address, on what each byte holds, and on each byte as a place. *)
Record fresh : Set := Fresh { pointer_tag : V; value_tag : V; location_tag : L }.

(** What lies at the address that [free] was given. *)
Inductive freed : Set := FreedNull | FreedObject (pointer : V) | FreedInvalid.

(** The control points. A [question A] is answered with an [A]. The PC tag is an input of each. *)
Inductive question : Set -> Type :=
  | ConstT : question V
  | FunT (f : function_id) : question V
  | VarT (pointer : V) : question V
  | InitT (f : function_id) (x : variable_id) : question V
  | AccessT (f : function_id) (x : variable_id) (value : V) : question V
  | AssignT (f : function_id) (x : variable_id) (old new : V) : question V
  | UnopT (op : unary_op) (value : V) : question V
  | BinopT (op : binary_op) (left right : V) : question V
  | FieldT (member : field_id) (pointer : V) : question V
  | CastT (value : V) : question V
  | PICastT (pointer : V) : question V
  | IPCastT (value : V) (location : L) : question V
  | CoalesceT (values : list V) : question V
  | LoadT (pointer value : V) (locations : list L) : question V
  | StoreT (pointer : V) (old : list V) (new : V) (locations : list L) : question (V * list L)
  | GlobalT (g : global_id) : question fresh
  | LocalT (f : function_id) (o : object_id) (size : option V) : question fresh
  | DeallocT (pointer : V) : question L
  | MallocT (client : option function_id) (size : V) : question fresh
  | FreeT (pointer : V) (object : freed) : question L
  | SplitT (join : option label) (value : V) : question PC
  | JoinT (l : label) : question PC
  | ExprSplitT (join : label) (value : V) : question PC
  | ExprJoinT (l : label) (value : V) : question (PC * V)
  | CallT (caller : function_id) (callee : option function_id) (pointer : V) : question PC
  | ArgT (f : function_id) (index : nat) (is_pointer : bool) (value : V) : question V
  | CalleeRetT (f : function_id) (value : V) : question V
  | CallerRetT (callee_pc : PC) (caller callee : function_id) (value : V) : question (PC * V)
  | LongJumpT (jumper_pc : PC) (join : option label) (token value : V) : question (PC * V)
  | HostT (call : host_call) (touches : contact) (inputs : list (list V)) : question V.

Definition is_default (t : V) : bool := same_value t default_value.

(** The answer of a policy that does not care about a control point: tags pass through. *)
Definition usual {A} (q : question A) (pc : PC) : A :=
  match q with
  | ConstT | FunT _ | InitT _ _ => default_value
  | VarT t | AccessT _ _ t | AssignT _ _ _ t | UnopT _ t | FieldT _ t | CastT t | PICastT t | IPCastT t _
  | LoadT _ t _ | ArgT _ _ _ t | CalleeRetT _ t => t
  | BinopT _ l r => if is_default l then r else l
  | CoalesceT values => hd default_value values
  | StoreT _ _ new locations => (new, locations)
  | GlobalT _ | LocalT _ _ _ | MallocT _ _ => Fresh default_value default_value default_location
  | DeallocT _ | FreeT _ _ => default_location
  | SplitT _ _ | JoinT _ | ExprSplitT _ _ | CallT _ _ _ => pc
  | ExprJoinT _ t | CallerRetT _ _ _ t | LongJumpT _ _ _ t => (pc, t)
  | HostT _ (Contact NoChannel _) inputs => hd default_value (filter (fun t => negb (is_default t)) (concat inputs))
  | HostT _ _ _ => default_value
  end.

End Questions.

(** A policy may keep a memo of its own, such as a counter. The answer [None] is a failstop. *)
Class Policy := {
  tags :> Tags;
  memo : Set;
  initial_memo : memo;
  decide : forall A, question A -> PC -> memo -> option (A * memo) }.
