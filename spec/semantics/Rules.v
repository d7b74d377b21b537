(** The step relation, with one constructor for each rule.

    A configuration [⟨c, k, a, s⟩] is the control, the continuation, the running activation and its callers, and
    [m] is the machine. The premise [m ⊢ act ⇓ x ⊣ m1] performs an action, which gives [x]; if it ends the run,
    so does the rule. Tags are called [t], [tp] (on a pointer) and so on.

    [tagc rules] prints the rules from this text, so each keeps to one layout: a comment, a line with the
    name and the variables, one premise per line, and the conclusion on two lines. *)

From TaggedC Require Export States.
From TaggedC Require Rule.

Reserved Notation "c @ m =[ r ]=> c' @ m'" (at level 70, m at level 69, c' at level 69, m' at level 69).

Section Rules.
Context {P : Policy} {E : Environment} (prog : program).

Inductive rule : configuration -> status -> Rule.name -> configuration -> status -> Prop :=

  (** * The start *)

  (** Every global gets its tags and its initial value, and the library's start function is entered. *)
  | Start f room k a s m m1 m2 :
      f = start_function prog ->
      m ⊢ create_globals prog ⇓ tt ⊣ m1 ->
      m1 ⊢ place_frame prog f (stack_base prog) ⇓ room ⊣ m2 ->
      ⟨Starting, k, a, s⟩ @ m
        =[Rule.Start]=> ⟨Execute (function_body (function_of prog f)), [], new_activation prog f None room [], []⟩ @ m2

  (** * Expressions *)

  (** A constant gets the tag that the policy gives to all constants. *)
  | Const n t k a s m m1 :
      m ⊢ ask ConstT ⇓ t ⊣ m1 ->
      ⟨Evaluate (Expr (OConst n) []), k, a, s⟩ @ m
        =[Rule.Const]=> ⟨Value (Scalar n t), k, a, s⟩ @ m1

  (** A private variable is read. It has a value tag but no address. *)
  | Private x n t t' k a s m m1 :
      variable a x = Scalar n t ->
      m ⊢ ask (AccessT (running a) x t) ⇓ t' ⊣ m1 ->
      ⟨Evaluate (Expr (OPrivate x) []), k, a, s⟩ @ m
        =[Rule.Private]=> ⟨Value (Scalar n t'), k, a, s⟩ @ m1

  (** A temporary is read. The source has no such variable, so the policy is not asked. *)
  | Temp x k a s m :
      ⟨Evaluate (Expr (OTemp x) []), k, a, s⟩ @ m
        =[Rule.Temp]=> ⟨Value (variable a x), k, a, s⟩ @ m

  (** The address of a local that lives in memory, or a null pointer while it is not alive. *)
  | Object o p tp tp' k a s m m1 m2 :
      m ⊢ pointer_to (object_of a o) ⇓ (p, tp) ⊣ m1 ->
      m1 ⊢ ask (VarT tp) ⇓ tp' ⊣ m2 ->
      ⟨Evaluate (Expr (OObject o) []), k, a, s⟩ @ m
        =[Rule.Object]=> ⟨Value (Scalar p tp'), k, a, s⟩ @ m2

  (** The address of a global, a static local or a string literal. *)
  | Global g p tp tp' k a s m m1 m2 :
      m ⊢ pointer_to (Some g) ⇓ (p, tp) ⊣ m1 ->
      m1 ⊢ ask (VarT tp) ⇓ tp' ⊣ m2 ->
      ⟨Evaluate (Expr (OGlobal g) []), k, a, s⟩ @ m
        =[Rule.Global]=> ⟨Value (Scalar p tp'), k, a, s⟩ @ m2

  (** The address of a function. *)
  | Function f tp k a s m m1 :
      m ⊢ ask (FunT f) ⇓ tp ⊣ m1 ->
      ⟨Evaluate (Expr (OFunction f) []), k, a, s⟩ @ m
        =[Rule.Function]=> ⟨Value (Scalar (function_address f) tp), k, a, s⟩ @ m1

  (** An operator waits while its first operand is evaluated. *)
  | FirstOperand op e rest k a s m :
      ⟨Evaluate (Expr op (e :: rest)), k, a, s⟩ @ m
        =[Rule.FirstOperand]=> ⟨Evaluate e, Operands op [] rest :: k, a, s⟩ @ m

  (** An operand has its value, and the one to its right is evaluated. *)
  | NextOperand op v done e rest k a s m :
      is_strict op = true ->
      ⟨Value v, Operands op done (e :: rest) :: k, a, s⟩ @ m
        =[Rule.NextOperand]=> ⟨Evaluate e, Operands op (done ++ [v]) rest :: k, a, s⟩ @ m

  (** A private variable is written. The policy sees the tag of what it held before. *)
  | Assign x n t old told t' k a s m m1 :
      variable a x = Scalar old told ->
      m ⊢ ask (AssignT (running a) x told t) ⇓ t' ⊣ m1 ->
      ⟨Value (Scalar n t), Operands (OAssign x) [] [] :: k, a, s⟩ @ m
        =[Rule.Assign]=> ⟨Value (Scalar n t'), k, set_variable a x (Scalar n t'), s⟩ @ m1

  (** A temporary is written, unseen by the policy. *)
  | Bind x v k a s m :
      ⟨Value v, Operands (OBind x) [] [] :: k, a, s⟩ @ m
        =[Rule.Bind]=> ⟨Value v, k, set_variable a x v, s⟩ @ m

  (** A scalar is loaded. CoalesceT is asked if the tags of its bytes differ, and then LoadT. *)
  | Load ty p tp v k a s m m1 :
      m ⊢ load_scalar (word p) tp ty ⇓ v ⊣ m1 ->
      ⟨Value (Scalar p tp), Operands (OLoad (TScalar ty)) [] [] :: k, a, s⟩ @ m
        =[Rule.Load]=> ⟨Value v, k, a, s⟩ @ m1

  (** A struct or union is loaded. LoadT is asked for each byte, and each keeps a tag of its own. *)
  | LoadAggregate n p tp bytes k a s m m1 :
      m ⊢ load_block (word p) tp n ⇓ bytes ⊣ m1 ->
      ⟨Value (Scalar p tp), Operands (OLoad (TAggregate n)) [] [] :: k, a, s⟩ @ m
        =[Rule.LoadAggregate]=> ⟨Value (Aggregate bytes), k, a, s⟩ @ m1

  (** A scalar is stored, if StoreT allows it. Its bytes get the tags that StoreT answers. *)
  | Store ty p tp n t k a s m m1 :
      m ⊢ store_scalar prog (word p) tp (size_of ty) n t ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), Operands (OStore ty) [Scalar p tp] [] :: k, a, s⟩ @ m
        =[Rule.Store]=> ⟨Value (Scalar n t), k, a, s⟩ @ m1

  (** A struct or union is stored. StoreT is asked for each byte. *)
  | StoreAggregate ty p tp bytes k a s m m1 :
      m ⊢ store_block prog (word p) tp bytes ⇓ tt ⊣ m1 ->
      ⟨Value (Aggregate bytes), Operands (OStore ty) [Scalar p tp] [] :: k, a, s⟩ @ m
        =[Rule.StoreAggregate]=> ⟨Value (Aggregate bytes), k, a, s⟩ @ m1

  (** An operator with one operand. *)
  | Unop op ty n t t' k a s m m1 :
      m ⊢ ask (UnopT op t) ⇓ t' ⊣ m1 ->
      ⟨Value (Scalar n t), Operands (OUnary op ty) [] [] :: k, a, s⟩ @ m
        =[Rule.Unop]=> ⟨Value (Scalar (unary op ty n) t'), k, a, s⟩ @ m1

  (** An operator with two operands. The policy is asked before a division by zero is noticed. *)
  | Binop op ty n1 t1 n2 t2 n t k a s m m1 m2 :
      m ⊢ ask (BinopT op t1 t2) ⇓ t ⊣ m1 ->
      m1 ⊢ or_halt (Fault DivisionByZero) (binary op ty n1 n2) ⇓ n ⊣ m2 ->
      ⟨Value (Scalar n2 t2), Operands (OBinary op ty) [Scalar n1 t1] [] :: k, a, s⟩ @ m
        =[Rule.Binop]=> ⟨Value (Scalar n t), k, a, s⟩ @ m2

  (** A conversion between two numbers, or between two pointers. *)
  | Cast from to n t t' k a s m m1 :
      crosses_pointer_and_integer from to = false ->
      m ⊢ ask (CastT t) ⇓ t' ⊣ m1 ->
      ⟨Value (Scalar n t), Operands (OCast from to) [] [] :: k, a, s⟩ @ m
        =[Rule.Cast]=> ⟨Value (Scalar (convert from to n) t'), k, a, s⟩ @ m1

  (** A pointer becomes an integer. *)
  | PointerToInteger bytes signed p tp t k a s m m1 :
      m ⊢ ask (PICastT tp) ⇓ t ⊣ m1 ->
      ⟨Value (Scalar p tp), Operands (OCast Pointer (Int bytes signed)) [] [] :: k, a, s⟩ @ m
        =[Rule.PointerToInteger]=> ⟨Value (Scalar (wrap (Int bytes signed) p) t), k, a, s⟩ @ m1

  (** An integer becomes a pointer. The policy sees the location tag of the byte that it points to. *)
  | IntegerToPointer bytes signed n t l tp k a s m m1 m2 :
      m ⊢ location_at (word n) ⇓ l ⊣ m1 ->
      m1 ⊢ ask (IPCastT t l) ⇓ tp ⊣ m2 ->
      ⟨Value (Scalar n t), Operands (OCast (Int bytes signed) Pointer) [] [] :: k, a, s⟩ @ m
        =[Rule.IntegerToPointer]=> ⟨Value (Scalar (word n) tp), k, a, s⟩ @ m2

  (** From the address of a struct or union to that of a member. *)
  | Field member offset p tp tp' k a s m m1 :
      m ⊢ ask (FieldT member tp) ⇓ tp' ⊣ m1 ->
      ⟨Value (Scalar p tp), Operands (OField member offset) [] [] :: k, a, s⟩ @ m
        =[Rule.Field]=> ⟨Value (Scalar (word (p + offset)) tp'), k, a, s⟩ @ m1

  (** The condition of [?:], [&&] or [||] picks one way. The policy may change the PC tag. *)
  | Choose join n t yes no k a s m m1 :
      m ⊢ ask_pc (ExprSplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), Operands (OChoose join) [] [yes; no] :: k, a, s⟩ @ m
        =[Rule.Choose]=> ⟨Evaluate (if n =? 0 then no else yes), Chosen join :: k, a, s⟩ @ m1

  (** The way that was picked has its value, and the two ways join. *)
  | ChooseJoin join n t t' k a s m m1 :
      m ⊢ ask_pc_and_value (ExprJoinT join t) ⇓ t' ⊣ m1 ->
      ⟨Value (Scalar n t), Chosen join :: k, a, s⟩ @ m
        =[Rule.ChooseJoin]=> ⟨Value (Scalar n t'), k, a, s⟩ @ m1

  (** The value on the left of a comma is dropped. *)
  | Comma v e k a s m :
      ⟨Value v, Operands OComma [] [e] :: k, a, s⟩ @ m
        =[Rule.Comma]=> ⟨Evaluate e, k, a, s⟩ @ m

  (** Statements inside an expression begin to run. *)
  | BlockEnter body k a s m :
      ⟨Evaluate (Block body), k, a, s⟩ @ m
        =[Rule.BlockEnter]=> ⟨Execute body, InBlock body :: k, a, s⟩ @ m

  (** Statements inside an expression have finished. Nothing looks at their value. *)
  | BlockLeave body k a s m :
      ⟨Done, InBlock body :: k, a, s⟩ @ m
        =[Rule.BlockLeave]=> ⟨Value zero, k, a, s⟩ @ m

  (** * Primitives *)

  (** MallocT gives the tags of a new heap object, and the allocator its address. Without room the address is 0. *)
  | Malloc n t align talign v k a s m m1 :
      m ⊢ malloc (client a) (word n) t (word align) ⇓ v ⊣ m1 ->
      ⟨Value (Scalar align talign), Operands OMalloc [Scalar n t] [] :: k, a, s⟩ @ m
        =[Rule.Malloc]=> ⟨Value v, k, a, s⟩ @ m1

  (** A heap object ends, if FreeT allows it. Any other pointer but null is a fault. *)
  | Free p tp k a s m m1 :
      m ⊢ free (word p) tp ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar p tp), Operands OFree [] [] :: k, a, s⟩ @ m
        =[Rule.Free]=> ⟨Value zero, k, a, s⟩ @ m1

  (** The size of a heap object, tagged as the distance between its two ends. It stops wherever [free] would. *)
  | Measure p tp n t k a s m m1 m2 :
      m ⊢ measure (word p) tp ⇓ n ⊣ m1 ->
      m1 ⊢ ask (BinopT (Difference 1) tp tp) ⇓ t ⊣ m2 ->
      ⟨Value (Scalar p tp), Operands OMeasure [] [] :: k, a, s⟩ @ m
        =[Rule.Measure]=> ⟨Value (Scalar n t), k, a, s⟩ @ m2

  (** A new object on top of the frame, which lives until the function returns. LocalT gives its tags. *)
  | Alloca o n t number new_top p tp k a s m m1 m2 :
      m ⊢ begin_on_top prog a o (word n) (Some t) ⇓ (number, new_top) ⊣ m1 ->
      m1 ⊢ pointer_to (Some number) ⇓ (p, tp) ⊣ m2 ->
      ⟨Value (Scalar n t), Operands (OAlloca o) [] [] :: k, a, s⟩ @ m
        =[Rule.Alloca]=> ⟨Value (Scalar p tp), k, add_alloca a number new_top, s⟩ @ m2

  (** [memmove] loads every byte and then stores every byte. The size counts as an index on both pointers. *)
  | Copy p tp q tq n t tp' tq' bytes k a s m m1 m2 m3 m4 :
      m ⊢ ask (BinopT (Offset 1) tp t) ⇓ tp' ⊣ m1 ->
      m1 ⊢ ask (BinopT (Offset 1) tq t) ⇓ tq' ⊣ m2 ->
      m2 ⊢ load_block (word q) tq' (word n) ⇓ bytes ⊣ m3 ->
      m3 ⊢ store_block prog (word p) tp' bytes ⇓ tt ⊣ m4 ->
      ⟨Value (Scalar n t), Operands OCopy [Scalar p tp; Scalar q tq] [] :: k, a, s⟩ @ m
        =[Rule.Copy]=> ⟨Value zero, k, a, s⟩ @ m4

  (** [memset] stores one byte again and again. The size counts as an index on the pointer. *)
  | Fill p tp b tb n t tp' k a s m m1 m2 :
      m ⊢ ask (BinopT (Offset 1) tp t) ⇓ tp' ⊣ m1 ->
      m1 ⊢ fill prog (word p) tp' (word n) b tb ⇓ tt ⊣ m2 ->
      ⟨Value (Scalar n t), Operands OFill [Scalar p tp; Scalar b tb] [] :: k, a, s⟩ @ m
        =[Rule.Fill]=> ⟨Value zero, k, a, s⟩ @ m2

  (** [setjmp] saves the continuation outside memory, stores a token for it in the buffer, and gives 0. *)
  | SetJump site join p tp n t k a s m m1 m2 m3 :
      m ⊢ token_for a site ⇓ n ⊣ m1 ->
      m1 ⊢ ask ConstT ⇓ t ⊣ m2 ->
      m2 ⊢ store_scalar prog (word p) tp 8 n t ⇓ tt ⊣ m3 ->
      ⟨Value (Scalar p tp), Operands (OSetJump site join) [] [] :: k, a, s⟩ @ m
        =[Rule.SetJump]=> ⟨Value (Scalar 0 t), k, add_jump_point a (Build_jump_point n site join k), s⟩ @ m3

  (** [longjmp] goes to the continuation that a token stands for, if its activation still runs.
      The objects of the activations in between end. *)
  | LongJump wanted tw n t jumper to t' k a s m m1 m2 m3 m4 m5 :
      m ⊢ inspect pc ⇓ jumper ⊣ m1 ->
      m1 ⊢ or_halt (Fault BadJump) (find_landing (word wanted) [] a jumper s) ⇓ to ⊣ m2 ->
      m2 ⊢ set_pc (landing_pc to) ⇓ tt ⊣ m3 ->
      m3 ⊢ ask_pc_and_value (LongJumpT jumper (jump_join (lands_at to)) tw t) ⇓ t' ⊣ m4 ->
      m4 ⊢ for_each (abandoned to) end_objects ⇓ tt ⊣ m5 ->
      ⟨Value (Scalar n t), Operands OLongJump [Scalar wanted tw] [] :: k, a, s⟩ @ m
        =[Rule.LongJump]=> ⟨Value (Scalar n t'), jump_to (lands_at to), lands_in to, landing_callers to⟩ @ m5

  (** The run ends with a status. That leaves the program, so HostT sees it. *)
  | Exit n t t' k a s m m1 m2 :
      m ⊢ ask (HostT exit_call (Contact Process None) [[t]]) ⇓ t' ⊣ m1 ->
      m1 ⊢ halt (Exited (n mod 256)) ⇓ tt ⊣ m2 ->
      ⟨Value (Scalar n t), Operands OExit [] [] :: k, a, s⟩ @ m
        =[Rule.Exit]=> ⟨Done, k, a, s⟩ @ m2

  (** The run ends with a fault, as at [__builtin_trap]. *)
  | Trap k a s m m1 :
      m ⊢ halt (Fault Trapped) ⇓ tt ⊣ m1 ->
      ⟨Evaluate (Expr OTrap []), k, a, s⟩ @ m
        =[Rule.Trap]=> ⟨Done, k, a, s⟩ @ m1

  (** A call out of the machine. Its inputs are loaded, HostT is asked, the host acts, and its output is stored. *)
  | Host c known ty operands call v v' k k' a s m m1 m2 m3 :
      ready c k = Some (OHost known ty, operands, k') ->
      m ⊢ or_halt (Fault UnknownHostCall) known ⇓ call ⊣ m1 ->
      m1 ⊢ call_host prog call operands ⇓ v ⊣ m2 ->
      m2 ⊢ received_as ty v ⇓ v' ⊣ m3 ->
      ⟨c, k, a, s⟩ @ m
        =[Rule.Host]=> ⟨Value v', k', a, s⟩ @ m3

  (** * Statements *)

  (** A statement that begins with an expression waits for its value. *)
  | Head st e k a s m :
      head_of st = Some e ->
      ⟨Execute st, k, a, s⟩ @ m
        =[Rule.Head]=> ⟨Evaluate e, InHead st :: k, a, s⟩ @ m

  (** An expression statement drops its value. *)
  | Discard v e k a s m :
      ⟨Value v, InHead (SExpr e) :: k, a, s⟩ @ m
        =[Rule.Discard]=> ⟨Done, k, a, s⟩ @ m

  (** An empty sequence does nothing. *)
  | Skip k a s m :
      ⟨Execute (SSeq []), k, a, s⟩ @ m
        =[Rule.Skip]=> ⟨Done, k, a, s⟩ @ m

  (** A sequence begins with its first statement. *)
  | SeqFirst st rest k a s m :
      ⟨Execute (SSeq (st :: rest)), k, a, s⟩ @ m
        =[Rule.SeqFirst]=> ⟨Execute st, followed_by rest k, a, s⟩ @ m

  (** A statement of a sequence has finished, and the next one begins. *)
  | SeqNext st rest k a s m :
      ⟨Done, InSeq (st :: rest) :: k, a, s⟩ @ m
        =[Rule.SeqNext]=> ⟨Execute st, followed_by rest k, a, s⟩ @ m

  (** A true condition picks the first way of an [if]. The policy may change the PC tag. *)
  | IfTrue n t e yes no join k a s m m1 :
      n <> 0 ->
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), InHead (SIf e yes no join) :: k, a, s⟩ @ m
        =[Rule.IfTrue]=> ⟨Execute yes, k, a, s⟩ @ m1

  (** A false condition picks the second way of an [if]. The policy may change the PC tag. *)
  | IfFalse t e yes no join k a s m m1 :
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar 0 t), InHead (SIf e yes no join) :: k, a, s⟩ @ m
        =[Rule.IfFalse]=> ⟨Execute no, k, a, s⟩ @ m1

  (** A [do] loop enters its body without a test. *)
  | DoEnter loop e body next join k a s m :
      loop = SLoop false e body next join ->
      ⟨Execute loop, k, a, s⟩ @ m
        =[Rule.DoEnter]=> ⟨Execute body, InBody loop :: k, a, s⟩ @ m

  (** A true condition enters the body of a loop. Each test is a branch, which may change the PC tag. *)
  | LoopEnter n t loop first e body next join k a s m m1 :
      loop = SLoop first e body next join ->
      n <> 0 ->
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), InHead loop :: k, a, s⟩ @ m
        =[Rule.LoopEnter]=> ⟨Execute body, InBody loop :: k, a, s⟩ @ m1

  (** A false condition ends a loop. This test is a branch too. *)
  | LoopExit t loop first e body next join k a s m m1 :
      loop = SLoop first e body next join ->
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar 0 t), InHead loop :: k, a, s⟩ @ m
        =[Rule.LoopExit]=> ⟨Done, k, a, s⟩ @ m1

  (** After the body of a loop comes what a [for] has as its third clause. *)
  | LoopNext loop first e body next join k a s m :
      loop = SLoop first e body next join ->
      ⟨Done, InBody loop :: k, a, s⟩ @ m
        =[Rule.LoopNext]=> ⟨Execute next, InNext loop :: k, a, s⟩ @ m

  (** A round of a loop has finished, and its condition is evaluated. *)
  | LoopAgain loop first e body next join k a s m :
      loop = SLoop first e body next join ->
      ⟨Done, InNext loop :: k, a, s⟩ @ m
        =[Rule.LoopAgain]=> ⟨Evaluate e, InHead loop :: k, a, s⟩ @ m

  (** A [switch] jumps to the case for its value, or else to its default. *)
  | SwitchCase n t e cases default body join l k k' a s m m1 :
      switch_target cases default n = Some l ->
      jump (body_of prog a) l k = Some k' ->
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), InHead (SSwitch e cases default body join) :: k, a, s⟩ @ m
        =[Rule.SwitchCase]=> ⟨Execute (SLabel l), k', a, s⟩ @ m1

  (** A [switch] with no case for its value and no default skips its body. *)
  | SwitchSkip n t e cases default body join k a s m m1 :
      switch_target cases default n = None ->
      m ⊢ ask_pc (SplitT join t) ⇓ tt ⊣ m1 ->
      ⟨Value (Scalar n t), InHead (SSwitch e cases default body join) :: k, a, s⟩ @ m
        =[Rule.SwitchSkip]=> ⟨Done, k, a, s⟩ @ m1

  (** Control falls out of the body of a [switch]. *)
  | SwitchEnd k a s m :
      ⟨Done, InSwitch :: k, a, s⟩ @ m
        =[Rule.SwitchEnd]=> ⟨Done, k, a, s⟩ @ m

  (** [break] leaves the innermost loop or [switch]. *)
  | Break k a s m :
      ⟨Execute SBreak, k, a, s⟩ @ m
        =[Rule.Break]=> ⟨Done, after_break k, a, s⟩ @ m

  (** [continue] finishes the body of the innermost loop. *)
  | Continue k a s m :
      ⟨Execute SContinue, k, a, s⟩ @ m
        =[Rule.Continue]=> ⟨Done, after_continue k, a, s⟩ @ m

  (** [goto] takes on the continuation of its label. Statements around it begin and end the objects on the way. *)
  | Goto l k k' a s m :
      jump (body_of prog a) l k = Some k' ->
      ⟨Execute (SGoto l), k, a, s⟩ @ m
        =[Rule.Goto]=> ⟨Execute (SLabel l), k', a, s⟩ @ m

  (** A label does nothing. *)
  | Label l k a s m :
      ⟨Execute (SLabel l), k, a, s⟩ @ m
        =[Rule.Label]=> ⟨Done, k, a, s⟩ @ m

  (** The ways of the branches with this label meet again. The policy may change the PC tag. *)
  | Join l k a s m m1 :
      m ⊢ ask_pc (JoinT l) ⇓ tt ⊣ m1 ->
      ⟨Execute (SJoin l), k, a, s⟩ @ m
        =[Rule.Join]=> ⟨Done, k, a, s⟩ @ m1

  (** A private variable is declared, and holds 0. *)
  | Declare x t k a s m m1 :
      m ⊢ ask (InitT (running a) x) ⇓ t ⊣ m1 ->
      ⟨Execute (SDeclare x), k, a, s⟩ @ m
        =[Rule.Declare]=> ⟨Done, k, set_variable a x (Scalar 0 t), s⟩ @ m1

  (** The life of a local begins at its place in the frame, unless it is alive. LocalT gives its tags. *)
  | Begin o k a a' s m m1 :
      m ⊢ begin_unless_alive prog a o ⇓ a' ⊣ m1 ->
      ⟨Execute (SBegin o), k, a, s⟩ @ m
        =[Rule.Begin]=> ⟨Done, k, a', s⟩ @ m1

  (** The life of a variable-length array begins on top of the frame. LocalT sees the tag of its size. *)
  | Allocate o e n t number new_top k a s m m1 :
      m ⊢ begin_on_top prog a o (word n) (Some t) ⇓ (number, new_top) ⊣ m1 ->
      ⟨Value (Scalar n t), InHead (SAllocate o e) :: k, a, s⟩ @ m
        =[Rule.Allocate]=> ⟨Done, k, set_object a o (Some number) new_top, s⟩ @ m1

  (** The life of a local ends, if it is alive. DeallocT gives the location tag for its bytes. *)
  | End o k a a' s m m1 :
      m ⊢ end_if_alive prog a o ⇓ a' ⊣ m1 ->
      ⟨Execute (SEnd o), k, a, s⟩ @ m
        =[Rule.End]=> ⟨Done, k, a', s⟩ @ m1

  (** * Calls *)

  (** CallT gives the callee's PC tag, and each argument passes ArgT. The caller waits with its own PC tag. *)
  | Call types ty v done p tp arguments caller_pc f room named callee k a s m m1 m2 m3 m4 m5 m6 :
      done ++ [v] = Scalar p tp :: arguments ->
      m ⊢ inspect pc ⇓ caller_pc ⊣ m1 ->
      m1 ⊢ ask_pc (CallT (running a) (function_at prog (word p)) tp) ⇓ tt ⊣ m2 ->
      m2 ⊢ or_halt (Fault NotAFunction) (function_at prog (word p)) ⇓ f ⊣ m3 ->
      m3 ⊢ place_frame prog f (top a) ⇓ room ⊣ m4 ->
      m4 ⊢ receive f arguments 0 (parameters (function_of prog f)) ⇓ named ⊣ m5 ->
      m5 ⊢ pass_varargs prog (new_activation prog f (client a) room named) types arguments ⇓ callee ⊣ m6 ->
      ⟨Value v, Operands (OCall types ty) done [] :: k, a, s⟩ @ m
        =[Rule.Call]=> ⟨Execute (function_body (function_of prog f)), [], callee, Caller a k caller_pc ty :: s⟩ @ m6

  (** The result passes CalleeRetT, and the objects that the function still has end. *)
  | Return v v' e k a s m m1 m2 :
      m ⊢ retag (fun t => ask (CalleeRetT (running a) t)) v ⇓ v' ⊣ m1 ->
      m1 ⊢ end_objects a ⇓ tt ⊣ m2 ->
      ⟨Value v, InHead (SReturn e) :: k, a, s⟩ @ m
        =[Rule.Return]=> ⟨Returning v', [], a, s⟩ @ m2

  (** The caller gets the result, and CallerRetT gives its PC tag from here on. With no caller the run ends. *)
  | Resume v to v' v'' k a s m m1 m2 m3 :
      m ⊢ or_halt (Exited 0) (hd_error s) ⇓ to ⊣ m1 ->
      m1 ⊢ pass_result to (running a) v ⇓ v' ⊣ m2 ->
      m2 ⊢ received_as (expected to) v' ⇓ v'' ⊣ m3 ->
      ⟨Returning v, k, a, s⟩ @ m
        =[Rule.Resume]=> ⟨Value v'', resume_at to, waiting to, tl s⟩ @ m3

where "c @ m =[ r ]=> c' @ m'" := (rule c m r c' m').

(** One step of a running machine: by the rule [r], to the next state or to the end of the run. *)
Inductive step (c : configuration) (m : machine) (r : Rule.name) : result configuration -> Prop :=
  by_rule c' m' : c @ Running m =[r]=> c' @ m' -> step c m r (conclude c' m').

(** A run from a state: the rule and the result of each step. It need not be complete. *)
Inductive run : configuration -> machine -> list (Rule.name * result configuration) -> Prop :=
  | run_empty c m : run c m []
  | run_ends c m r o m' : step c m r (Halt o m') -> run c m [(r, Halt o m')]
  | run_goes_on c m r c' m' rest : step c m r (Ok c' m') -> run c' m' rest -> run c m ((r, Ok c' m') :: rest).

(** What a program can come to when it starts in the world [w]: a state, or the end of a run. *)
Inductive reachable (w : world) : result configuration -> Prop :=
  | at_the_start : reachable w (Ok initial_configuration (initial_machine w))
  | by_a_step c m r next : reachable w (Ok c m) -> step c m r next -> reachable w next.

End Rules.
