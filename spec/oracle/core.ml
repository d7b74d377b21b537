(* Reads the core program that tagc prints. *)

open Spec
open Sexp

let scalar : t -> scalar = function
  | Word "ptr" -> Pointer
  | Word "f32" -> Float F32
  | Word "f64" -> Float F64
  | Word "f80" -> Float F80
  | Word w when w.[0] = 'i' || w.[0] = 'u' ->
      Int (Big.of_int (index (Word (String.sub w 1 (String.length w - 1))) / 8), w.[0] = 'i')
  | other -> unexpected "a scalar type" other

let ty : t -> type0 = function
  | Word "void" -> TVoid
  | List [ Word "bytes"; size ] -> TAggregate (number size)
  | other -> TScalar (scalar other)

let unary_op : t -> unary_op = function
  | Word "-" -> Negate
  | Word "~" -> Complement
  | Word "!" -> Not
  | List [ Word "extract"; shift; width ] -> Extract (number shift, number width)
  | other -> unexpected "a unary operator" other

let binary_op : t -> binary_op = function
  | Word "+" -> Add
  | Word "-" -> Sub
  | Word "*" -> Mul
  | Word "/" -> Div
  | Word "%" -> Rem
  | Word "&" -> And
  | Word "|" -> Or
  | Word "^" -> Xor
  | Word "<<" -> Shl
  | Word ">>" -> Shr
  | Word "==" -> Compare Equal
  | Word "!=" -> Compare Unequal
  | Word "<" -> Compare Less
  | Word "<=" -> Compare LessEqual
  | Word ">" -> Compare Greater
  | Word ">=" -> Compare GreaterEqual
  | List [ Word "offset"; scale ] -> Offset (number scale)
  | List [ Word "difference"; scale ] -> Difference (number scale)
  | List [ Word "insert"; shift; width ] -> Insert (number shift, number width)
  | other -> unexpected "a binary operator" other

let host_parameter : t -> host_parameter = function
  | Word "Number" -> PNumber
  | Word "Bytes" -> PBytes
  | Word "Text" -> PText
  | Word "Out" -> POut
  | other -> unexpected "a host call's parameter" other

let host_call : t -> host_call = function
  | List [ Word host_name; parameters; sends; receives ] ->
      { host_name; host_parameters = list host_parameter parameters; sends = flag sends; receives = flag receives }
  | other -> unexpected "a host call" other

let operator : t list -> operator = function
  | [ Word "const"; n ] -> OConst (number n)
  | [ Word "private"; x ] -> OPrivate (index x)
  | [ Word "temp"; x ] -> OTemp (index x)
  | [ Word "object"; o ] -> OObject (index o)
  | [ Word "global"; g ] -> OGlobal (index g)
  | [ Word "function"; f ] -> OFunction (index f)
  | [ Word "assign"; x ] -> OAssign (index x)
  | [ Word "bind"; x ] -> OBind (index x)
  | [ Word "load"; t ] -> OLoad (ty t)
  | [ Word "store"; t ] -> OStore (ty t)
  | [ Word "unary"; op; t ] -> OUnary (unary_op op, scalar t)
  | [ Word "binary"; op; t ] -> OBinary (binary_op op, scalar t)
  | [ Word "cast"; from; into ] -> OCast (scalar from, scalar into)
  | [ Word "field"; member; offset ] -> OField (index member, number offset)
  | [ Word "call"; arguments; result ] -> OCall (list ty arguments, ty result)
  | [ Word "choose"; join ] -> OChoose (index join)
  | [ Word "comma" ] -> OComma
  | [ Word "malloc" ] -> OMalloc
  | [ Word "free" ] -> OFree
  | [ Word "measure" ] -> OMeasure
  | [ Word "alloca"; o ] -> OAlloca (index o)
  | [ Word "copy" ] -> OCopy
  | [ Word "fill" ] -> OFill
  | [ Word "setjmp"; site; join ] -> OSetJump (index site, option index join)
  | [ Word "longjmp" ] -> OLongJump
  | [ Word "exit" ] -> OExit
  | [ Word "trap" ] -> OTrap
  | [ Word "host"; call; result ] -> OHost (option host_call call, ty result)
  | other -> unexpected "an operator" (List other)

let case : t -> case = function
  | List [ low; high; label ] -> { low = number low; high = number high; case_label = index label }
  | other -> unexpected "a case" other

let rec expr : t -> expr = function
  | List [ Word "block"; body ] -> Block (stmt body)
  | List (List op :: operands) -> Expr (operator op, List.map expr operands)
  | other -> unexpected "an expression" other

and stmt : t -> stmt = function
  | List [ Word "expr"; e ] -> SExpr (expr e)
  | List (Word "seq" :: all) -> SSeq (list stmt (List all))
  | List [ Word "if"; join; e; yes; no ] -> SIf (expr e, stmt yes, stmt no, option index join)
  | List [ Word "loop"; join; first; e; body; next ] ->
      SLoop (flag first, expr e, stmt body, stmt next, option index join)
  | List [ Word "switch"; join; cases; default; e; body ] ->
      SSwitch (expr e, list case cases, option index default, stmt body, option index join)
  | List [ Word "break" ] -> SBreak
  | List [ Word "continue" ] -> SContinue
  | List [ Word "goto"; l ] -> SGoto (index l)
  | List [ Word "label"; l ] -> SLabel (index l)
  | List [ Word "join"; l ] -> SJoin (index l)
  | List [ Word "return"; e ] -> SReturn (expr e)
  | List [ Word "declare"; x ] -> SDeclare (index x)
  | List [ Word "begin"; o ] -> SBegin (index o)
  | List [ Word "allocate"; o; size ] -> SAllocate (index o, expr size)
  | List [ Word "end"; o ] -> SEnd (index o)
  | other -> unexpected "a statement" other

let local : t -> local = function
  | List [ offset; size; align; variable ] ->
      { local_offset = number offset; local_size = number size; local_align = number align;
        variable_length = flag variable }
  | other -> unexpected "a local" other

let func : t -> function0 = function
  | List [ library; parameters; varargs; variables; locals; size; align; body ] ->
      { in_library = flag library; parameters = list ty parameters; varargs = option index varargs;
        variable_count = number variables; locals = list local locals; frame_size = number size;
        frame_align = number align; function_body = stmt body }
  | other -> unexpected "a function" other

let relocation : t -> relocation = function
  | List [ offset; Word (("function" | "global") as kind); id; addend ] ->
      let target = if kind = "function" then OfFunction (index id) else OfGlobal (index id) in
      { relocation_offset = number offset; target; addend = number addend }
  | other -> unexpected "a relocation" other

let global : t -> global = function
  | List [ address; size; runs; relocations ] ->
      let run = function
        | List [ at; content ] -> (number at, bytes content)
        | other -> unexpected "initial bytes" other
      in
      { global_address = number address; global_size = number size; initial_bytes = list run runs;
        relocations = list relocation relocations }
  | other -> unexpected "a global" other

let program : t -> program = function
  | List [ start; read_only_end; data_end; globals; functions ] ->
      { functions = list func functions; globals = list global globals; start_function = index start;
        read_only_end = number read_only_end; data_end = number data_end }
  | other -> unexpected "a program" other
