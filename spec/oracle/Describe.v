(** A step in words, for the oracle to print: the name of its rule, and each question with its answer. *)

From TaggedC Require Import Machine.
From TaggedC Require Rule.
#[local] Open Scope string_scope.

Definition rule_name (r : Rule.name) : string :=
  match r with
  | Rule.Start => "Start" | Rule.Const => "Const" | Rule.Private => "Private" | Rule.Temp => "Temp"
  | Rule.Object => "Object" | Rule.Global => "Global" | Rule.Function => "Function"
  | Rule.FirstOperand => "FirstOperand" | Rule.NextOperand => "NextOperand" | Rule.Assign => "Assign"
  | Rule.Bind => "Bind" | Rule.Load => "Load" | Rule.LoadAggregate => "LoadAggregate" | Rule.Store => "Store"
  | Rule.StoreAggregate => "StoreAggregate" | Rule.Unop => "Unop" | Rule.Binop => "Binop" | Rule.Cast => "Cast"
  | Rule.PointerToInteger => "PointerToInteger" | Rule.IntegerToPointer => "IntegerToPointer" | Rule.Field => "Field"
  | Rule.Choose => "Choose" | Rule.ChooseJoin => "ChooseJoin" | Rule.Comma => "Comma"
  | Rule.BlockEnter => "BlockEnter" | Rule.BlockLeave => "BlockLeave" | Rule.Malloc => "Malloc" | Rule.Free => "Free"
  | Rule.Measure => "Measure" | Rule.Alloca => "Alloca" | Rule.Copy => "Copy" | Rule.Fill => "Fill"
  | Rule.SetJump => "SetJump" | Rule.LongJump => "LongJump" | Rule.Exit => "Exit" | Rule.Trap => "Trap"
  | Rule.Host => "Host" | Rule.Head => "Head" | Rule.Discard => "Discard" | Rule.Skip => "Skip"
  | Rule.SeqFirst => "SeqFirst" | Rule.SeqNext => "SeqNext" | Rule.IfTrue => "IfTrue" | Rule.IfFalse => "IfFalse"
  | Rule.DoEnter => "DoEnter" | Rule.LoopEnter => "LoopEnter" | Rule.LoopExit => "LoopExit"
  | Rule.LoopNext => "LoopNext" | Rule.LoopAgain => "LoopAgain" | Rule.SwitchCase => "SwitchCase"
  | Rule.SwitchSkip => "SwitchSkip" | Rule.SwitchEnd => "SwitchEnd" | Rule.Break => "Break"
  | Rule.Continue => "Continue" | Rule.Goto => "Goto" | Rule.Label => "Label" | Rule.Join => "Join"
  | Rule.Declare => "Declare" | Rule.Begin => "Begin" | Rule.Allocate => "Allocate" | Rule.End => "End"
  | Rule.Call => "Call" | Rule.Return => "Return" | Rule.Resume => "Resume"
  end.

Section Describe.
Context {P : Policy}.

Inductive item := Values (tags : list V) | Locations (tags : list L) | Counter (tag : PC) | Text (text : string).

Definition one (t : V) : list item := [Values [t]].
Definition each (ts : list V) : list item := flat_map one ts.
Definition place (l : L) : list item := [Locations [l]].
Definition counter (t : PC) : list item := [Counter t].
Definition counter_and_one (answer : PC * V) : list item := Counter (fst answer) :: one (snd answer).
Definition new (t : fresh) : list item := [Values [pointer_tag t]; Values [value_tag t]; Locations [location_tag t]].

(** The name of a control point, its inputs other than the PC tag, and how to list its answer. *)
Definition words {A} (q : question A) : string * list item * (A -> list item) :=
  match q with
  | ConstT => ("ConstT", [], one)
  | FunT _ => ("FunT", [], one)
  | VarT t => ("VarT", one t, one)
  | InitT _ _ => ("InitT", [], one)
  | AccessT _ _ t => ("AccessT", one t, one)
  | AssignT _ _ old t => ("AssignT", each [old; t], one)
  | UnopT _ t => ("UnopT", one t, one)
  | BinopT _ l r => ("BinopT", each [l; r], one)
  | FieldT _ t => ("FieldT", one t, one)
  | CastT t => ("CastT", one t, one)
  | PICastT t => ("PICastT", one t, one)
  | IPCastT t l => ("IPCastT", [Values [t]; Locations [l]], one)
  | CoalesceT ts => ("CoalesceT", [Values ts], one)
  | LoadT p t ls => ("LoadT", [Values [p]; Values [t]; Locations ls], one)
  | StoreT p old t ls =>
      ("StoreT", [Values [p]; Values old; Values [t]; Locations ls], fun a => [Values [fst a]; Locations (snd a)])
  | GlobalT _ => ("GlobalT", [], new)
  | LocalT _ _ size => ("LocalT", match size with Some t => one t | None => [Text "fixed"] end, new)
  | DeallocT t => ("DeallocT", one t, place)
  | MallocT _ t => ("MallocT", one t, new)
  | FreeT t FreedNull => ("FreeT", [Values [t]; Text "null"], place)
  | FreeT t (FreedObject o) => ("FreeT", each [t; o], place)
  | FreeT t FreedInvalid => ("FreeT", [Values [t]; Text "not a live heap object"], place)
  | SplitT _ t => ("SplitT", one t, counter)
  | JoinT _ => ("JoinT", [], counter)
  | ExprSplitT _ t => ("ExprSplitT", one t, counter)
  | ExprJoinT _ t => ("ExprJoinT", one t, counter_and_one)
  | CallT _ _ t => ("CallT", one t, counter)
  | ArgT _ _ _ t => ("ArgT", one t, one)
  | CalleeRetT _ t => ("CalleeRetT", one t, one)
  | CallerRetT callee _ _ t => ("CallerRetT", Counter callee :: one t, counter_and_one)
  | LongJumpT jumper _ token t => ("LongJumpT", Counter jumper :: each [token; t], counter_and_one)
  | HostT call _ inputs => ("HostT", [Text (host_name call); Values (List.concat inputs)], one)
  end.

(** The interpreter tells every rule but two the PC tag. *)
Definition describe (c : consultation) : string * list item * option (list item) :=
  let 'Asked pc q answer := c in
  let '(name, inputs, outputs) := words q in
  (name, match q with ConstT | GlobalT _ => inputs | _ => Counter pc :: inputs end, option_map outputs answer).

End Describe.
