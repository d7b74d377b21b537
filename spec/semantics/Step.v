(** The step function, which finds the rule that fits a state and applies it. The oracle runs this. *)

From TaggedC Require Export States.
From TaggedC Require Rule.

Section Step.
Context {P : Policy} {E : Environment} (prog : program).

(** A rule with what it does, or [None] in a state that no well-formed program reaches. *)
Definition choice := option (Rule.name * action configuration).

Section Activation.
Context (a : activation) (s : list caller).

Definition go (r : Rule.name) (c : control) (k : continuation) : choice := Some (r, ret ⟨c, k, a, s⟩).

Definition give (v : value) (k : continuation) : action configuration := ret ⟨Value v, k, a, s⟩.

Definition host (known : option host_call) (ty : type) (operands : list value) (k : continuation) : choice :=
  Some (Rule.Host,
    call <- or_halt (Fault UnknownHostCall) known ;;
    v <- call_host prog call operands ;;
    v' <- received_as ty v ;;
    give v' k).

Definition address_of (number : option nat) (k : continuation) : action configuration :=
  pointer <- pointer_to number ;; t <- ask (VarT (snd pointer)) ;; give (Scalar (fst pointer) t) k.

Definition leaf (op : operator) (k : continuation) : choice :=
  match op with
  | OConst n => Some (Rule.Const, t <- ask ConstT ;; give (Scalar n t) k)
  | OPrivate x =>
      match variable a x with
      | Scalar n t => Some (Rule.Private, t' <- ask (AccessT (running a) x t) ;; give (Scalar n t') k)
      | Aggregate _ => None
      end
  | OTemp x => go Rule.Temp (Value (variable a x)) k
  | OObject o => Some (Rule.Object, address_of (object_of a o) k)
  | OGlobal g => Some (Rule.Global, address_of (Some g) k)
  | OFunction f => Some (Rule.Function, t <- ask (FunT f) ;; give (Scalar (function_address f) t) k)
  | OTrap => Some (Rule.Trap, @halt _ _ unit (Fault Trapped) ;; ret ⟨Done, k, a, s⟩)
  | OHost known ty => host known ty [] k
  | _ => None
  end.

Definition evaluate (e : expr) (k : continuation) : choice :=
  match e with
  | Expr op [] => leaf op k
  | Expr op (first :: rest) => go Rule.FirstOperand (Evaluate first) (Operands op [] rest :: k)
  | Block body => go Rule.BlockEnter (Execute body) (InBlock body :: k)
  end.

Definition cast (from to : scalar) (n : Z) (t : V) (k : continuation) : choice :=
  match from, to with
  | Pointer, Int _ _ => Some (Rule.PointerToInteger, t' <- ask (PICastT t) ;; give (Scalar (wrap to n) t') k)
  | Int _ _, Pointer =>
      Some (Rule.IntegerToPointer, l <- location_at (word n) ;; t' <- ask (IPCastT t l) ;; give (Scalar (word n) t') k)
  | _, _ => Some (Rule.Cast, t' <- ask (CastT t) ;; give (Scalar (convert from to n) t') k)
  end.

(** An operator with one scalar operand. *)
Definition apply_1 (op : operator) (n : Z) (t : V) (k : continuation) : choice :=
  match op with
  | OAssign x =>
      match variable a x with
      | Scalar _ old =>
          Some (Rule.Assign,
            t' <- ask (AssignT (running a) x old t) ;;
            ret ⟨Value (Scalar n t'), k, set_variable a x (Scalar n t'), s⟩)
      | Aggregate _ => None
      end
  | OLoad (TScalar ty) => Some (Rule.Load, v <- load_scalar (word n) t ty ;; give v k)
  | OLoad (TAggregate size) =>
      Some (Rule.LoadAggregate, bytes <- load_block (word n) t size ;; give (Aggregate bytes) k)
  | OUnary op ty => Some (Rule.Unop, t' <- ask (UnopT op t) ;; give (Scalar (unary op ty n) t') k)
  | OCast from to => cast from to n t k
  | OField member offset => Some (Rule.Field, t' <- ask (FieldT member t) ;; give (Scalar (word (n + offset)) t') k)
  | OFree => Some (Rule.Free, free (word n) t ;; give zero k)
  | OMeasure =>
      Some (Rule.Measure,
        size <- measure (word n) t ;;
        t' <- ask (BinopT (Difference 1) t t) ;;
        give (Scalar size t') k)
  | OAlloca o =>
      Some (Rule.Alloca,
        begun <- begin_on_top prog a o (word n) (Some t) ;;
        pointer <- pointer_to (Some (fst begun)) ;;
        ret ⟨Value (Scalar (fst pointer) (snd pointer)), k, add_alloca a (fst begun) (snd begun), s⟩)
  | OSetJump site join =>
      Some (Rule.SetJump,
        number <- token_for a site ;;
        t' <- ask ConstT ;;
        store_scalar prog (word n) t 8 number t' ;;
        ret ⟨Value (Scalar 0 t'), k, add_jump_point a (Build_jump_point number site join k), s⟩)
  | OExit =>
      Some (Rule.Exit,
        ask (HostT exit_call (Contact Process None) [[t]]) ;;
        @halt _ _ unit (Exited (n mod 256)) ;;
        ret ⟨Done, k, a, s⟩)
  | _ => None
  end.

Definition long_jump (wanted : Z) (tw : V) (n : Z) (t : V) : action configuration :=
  jumper <- inspect pc ;;
  to <- or_halt (Fault BadJump) (find_landing (word wanted) [] a jumper s) ;;
  set_pc (landing_pc to) ;;
  t' <- ask_pc_and_value (LongJumpT jumper (jump_join (lands_at to)) tw t) ;;
  for_each (abandoned to) end_objects ;;
  ret ⟨Value (Scalar n t'), jump_to (lands_at to), lands_in to, landing_callers to⟩.

(** An operator with two operands, of which the first is a scalar. *)
Definition apply_2 (op : operator) (n1 : Z) (t1 : V) (v : value) (k : continuation) : choice :=
  match op, v with
  | OStore ty, Scalar n t => Some (Rule.Store, store_scalar prog (word n1) t1 (size_of ty) n t ;; give v k)
  | OStore _, Aggregate bytes => Some (Rule.StoreAggregate, store_block prog (word n1) t1 bytes ;; give v k)
  | OBinary op ty, Scalar n2 t2 =>
      Some (Rule.Binop,
        t <- ask (BinopT op t1 t2) ;;
        n <- or_halt (Fault DivisionByZero) (binary op ty n1 n2) ;;
        give (Scalar n t) k)
  | OMalloc, Scalar align _ => Some (Rule.Malloc, v <- malloc (client a) (word n1) t1 (word align) ;; give v k)
  | OLongJump, Scalar n t => Some (Rule.LongJump, long_jump n1 t1 n t)
  | _, _ => None
  end.

Definition apply_3 (op : operator) (p : Z) (tp : V) (q : Z) (tq : V) (n : Z) (t : V) (k : continuation) : choice :=
  match op with
  | OCopy =>
      Some (Rule.Copy,
        tp' <- ask (BinopT (Offset 1) tp t) ;;
        tq' <- ask (BinopT (Offset 1) tq t) ;;
        bytes <- load_block (word q) tq' (word n) ;;
        store_block prog (word p) tp' bytes ;;
        give zero k)
  | OFill =>
      Some (Rule.Fill,
        tp' <- ask (BinopT (Offset 1) tp t) ;;
        fill prog (word p) tp' (word n) q tq ;;
        give zero k)
  | _ => None
  end.

Definition call (types : list type) (ty : type) (operands : list value) (k : continuation) : choice :=
  match operands with
  | Scalar p tp :: arguments =>
      Some (Rule.Call,
        caller_pc <- inspect pc ;;
        ask_pc (CallT (running a) (function_at prog (word p)) tp) ;;
        f <- or_halt (Fault NotAFunction) (function_at prog (word p)) ;;
        room <- place_frame prog f (top a) ;;
        named <- receive f arguments 0 (parameters (function_of prog f)) ;;
        callee <- pass_varargs prog (new_activation prog f (client a) room named) types arguments ;;
        ret ⟨Execute (function_body (function_of prog f)), [], callee, Caller a k caller_pc ty :: s⟩)
  | _ => None
  end.

Definition apply_fixed (op : operator) (done : list value) (v : value) (k : continuation) : choice :=
  match done, v with
  | [], Scalar n t => apply_1 op n t k
  | [Scalar n1 t1], _ => apply_2 op n1 t1 v k
  | [Scalar n1 t1; Scalar n2 t2], Scalar n t => apply_3 op n1 t1 n2 t2 n t k
  | _, _ => None
  end.

(** An operator whose last operand is [v]. *)
Definition apply (op : operator) (done : list value) (v : value) (k : continuation) : choice :=
  match op with
  | OCall types ty => call types ty (done ++ [v]) k
  | OHost known ty => host known ty (done ++ [v]) k
  | OBind x => match done with [] => Some (Rule.Bind, ret ⟨Value v, k, set_variable a x v, s⟩) | _ => None end
  | _ => apply_fixed op done v k
  end.

(** An operator that has had the value [v], and has the operands [e :: rest] left. *)
Definition go_on (op : operator) (done : list value) (v : value) (e : expr) (rest : list expr) k : choice :=
  if is_strict op then go Rule.NextOperand (Evaluate e) (Operands op (done ++ [v]) rest :: k)
  else match op, done, rest, v with
       | OChoose join, [], [no], Scalar n t =>
           Some (Rule.Choose,
             ask_pc (ExprSplitT join t) ;; ret ⟨Evaluate (if n =? 0 then no else e), Chosen join :: k, a, s⟩)
       | OComma, [], [], _ => go Rule.Comma (Evaluate e) k
       | _, _, _, _ => None
       end.

Definition branch (r : Rule.name) (join : option label) (t : V) (c : control) (k : continuation) : choice :=
  Some (r, ask_pc (SplitT join t) ;; ret ⟨c, k, a, s⟩).

(** A statement whose expression has the value [v]. *)
Definition finish (st : stmt) (v : value) (k : continuation) : choice :=
  match st, v with
  | SExpr _, _ => go Rule.Discard Done k
  | SIf _ yes no join, Scalar n t =>
      if n =? 0 then branch Rule.IfFalse join t (Execute no) k else branch Rule.IfTrue join t (Execute yes) k
  | SLoop _ _ body _ join, Scalar n t =>
      if n =? 0 then branch Rule.LoopExit join t Done k
      else branch Rule.LoopEnter join t (Execute body) (InBody st :: k)
  | SSwitch _ cases default _ join, Scalar n t =>
      match switch_target cases default n with
      | None => branch Rule.SwitchSkip join t Done k
      | Some l =>
          match jump (body_of prog a) l k with
          | Some k' => branch Rule.SwitchCase join t (Execute (SLabel l)) k'
          | None => None
          end
      end
  | SAllocate o _, Scalar n t =>
      Some (Rule.Allocate,
        begun <- begin_on_top prog a o (word n) (Some t) ;;
        ret ⟨Done, k, set_object a o (Some (fst begun)) (snd begun), s⟩)
  | SReturn _, _ =>
      Some (Rule.Return,
        v' <- retag (fun t => ask (CalleeRetT (running a) t)) v ;; end_objects a ;; ret ⟨Returning v', [], a, s⟩)
  | _, _ => None
  end.

(** Hands a value to the frame that waits for it. *)
Definition deliver (v : value) (k : continuation) : choice :=
  match k with
  | Operands op done [] :: k => apply op done v k
  | Operands op done (e :: rest) :: k => go_on op done v e rest k
  | Chosen join :: k =>
      match v with
      | Scalar n t => Some (Rule.ChooseJoin, t' <- ask_pc_and_value (ExprJoinT join t) ;; give (Scalar n t') k)
      | Aggregate _ => None
      end
  | InHead st :: k => finish st v k
  | _ => None
  end.

Definition execute (st : stmt) (k : continuation) : choice :=
  match st with
  | SExpr e | SIf e _ _ _ | SLoop true e _ _ _ | SSwitch e _ _ _ _ | SReturn e | SAllocate _ e =>
      go Rule.Head (Evaluate e) (InHead st :: k)
  | SLoop false _ body _ _ => go Rule.DoEnter (Execute body) (InBody st :: k)
  | SSeq [] => go Rule.Skip Done k
  | SSeq (first :: rest) => go Rule.SeqFirst (Execute first) (followed_by rest k)
  | SBreak => go Rule.Break Done (after_break k)
  | SContinue => go Rule.Continue Done (after_continue k)
  | SGoto l => match jump (body_of prog a) l k with Some k' => go Rule.Goto (Execute (SLabel l)) k' | None => None end
  | SLabel _ => go Rule.Label Done k
  | SJoin l => Some (Rule.Join, ask_pc (JoinT l) ;; ret ⟨Done, k, a, s⟩)
  | SDeclare x => Some (Rule.Declare, t <- ask (InitT (running a) x) ;; ret ⟨Done, k, set_variable a x (Scalar 0 t), s⟩)
  | SBegin o => Some (Rule.Begin, a' <- begin_unless_alive prog a o ;; ret ⟨Done, k, a', s⟩)
  | SEnd o => Some (Rule.End, a' <- end_if_alive prog a o ;; ret ⟨Done, k, a', s⟩)
  end.

(** Goes on after a statement that has finished. *)
Definition proceed (k : continuation) : choice :=
  match k with
  | InSeq (st :: rest) :: k => go Rule.SeqNext (Execute st) (followed_by rest k)
  | InBody (SLoop _ _ _ next _ as loop) :: k => go Rule.LoopNext (Execute next) (InNext loop :: k)
  | InNext (SLoop _ e _ _ _ as loop) :: k => go Rule.LoopAgain (Evaluate e) (InHead loop :: k)
  | InSwitch :: k => go Rule.SwitchEnd Done k
  | InBlock _ :: k => go Rule.BlockLeave (Value zero) k
  | _ => None
  end.

Definition resume (v : value) : choice :=
  Some (Rule.Resume,
    to <- or_halt (Exited 0) (hd_error s) ;;
    v' <- pass_result to (running a) v ;;
    v'' <- received_as (expected to) v' ;;
    ret ⟨Value v'', resume_at to, waiting to, tl s⟩).

End Activation.

Definition start_up : choice :=
  let f := start_function prog in
  Some (Rule.Start,
    create_globals prog ;;
    room <- place_frame prog f (stack_base prog) ;;
    ret ⟨Execute (function_body (function_of prog f)), [], new_activation prog f None room [], []⟩).

Definition choose_rule (c : configuration) : choice :=
  let '⟨focus, k, a, s⟩ := c in
  match focus with
  | Starting => start_up
  | Evaluate e => evaluate a s e k
  | Value v => deliver a s v k
  | Execute st => execute a s st k
  | Done => proceed a s k
  | Returning v => resume a s v
  end.

Definition step_function (c : configuration) (m : machine) : option (Rule.name * result configuration) :=
  match choose_rule c with Some (r, act) => Some (r, act m) | None => None end.

(** The first so many steps of the run from a state. *)
Fixpoint run_function (steps : nat) (c : configuration) (m : machine) : list (Rule.name * result configuration) :=
  match steps with
  | O => []
  | S fewer =>
      match step_function c m with
      | Some (r, Ok c' m') => (r, Ok c' m') :: run_function fewer c' m'
      | Some ending => [ending]
      | None => []
      end
  end.

End Step.
