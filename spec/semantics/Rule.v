(** The names of the step rules, written [Rule.Load] and so on. *)

Inductive name :=
  | Start
  | Const | Private | Temp | Object | Global | Function | FirstOperand | NextOperand
  | Assign | Bind | Load | LoadAggregate | Store | StoreAggregate | Unop | Binop
  | Cast | PointerToInteger | IntegerToPointer | Field | Choose | ChooseJoin | Comma | BlockEnter | BlockLeave
  | Malloc | Free | Measure | Alloca | Copy | Fill | SetJump | LongJump | Exit | Trap | Host
  | Head | Discard | Skip | SeqFirst | SeqNext | IfTrue | IfFalse
  | DoEnter | LoopEnter | LoopExit | LoopNext | LoopAgain
  | SwitchCase | SwitchSkip | SwitchEnd | Break | Continue | Goto | Label | Join | Declare | Begin | Allocate | End
  | Call | Return | Resume.
