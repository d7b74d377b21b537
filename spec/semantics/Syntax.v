(** The core language: C with every conversion written out, a join label on every branch,
    and the begin and end of each object's life as statements. *)

From Coq Require Export String.
From Coq Require Export Bool List ZArith.
Export ListNotations.
#[global] Open Scope Z_scope.

(** Everything that has a name in C has a number here, counted from 0. *)
Definition function_id := nat.
Definition global_id := nat.
Definition field_id := nat.
Definition variable_id := nat.
Definition object_id := nat.
Definition label := nat.

Inductive float_format := F32 | F64 | F80.

(** An integer has one to sixteen bytes. Widths that C lacks are the bytes that a bit-field spans. *)
Inductive scalar := Int (bytes : Z) (signed : bool) | Pointer | Float (format : float_format).

(** An aggregate is a struct or union of so many bytes. *)
Inductive type := TVoid | TScalar (s : scalar) | TAggregate (size : Z).

(** [Extract] reads a bit-field out of the bytes that hold it. *)
Inductive unary_op := Negate | Complement | Not | Extract (shift width : Z).

Inductive comparison_op := Equal | Unequal | Less | LessEqual | Greater | GreaterEqual.

(** [Offset] adds an index to a pointer and [Difference] subtracts two pointers, where [scale] is the size
    of an element. [Insert] writes a bit-field, on the right, into the bytes that hold it. *)
Inductive binary_op :=
  | Add | Sub | Mul | Div | Rem | And | Or | Xor | Shl | Shr
  | Compare (c : comparison_op)
  | Offset (scale : Z) | Difference (scale : Z) | Insert (shift width : Z).

(** How the host takes a parameter: a number, a pointer and a length, a C string, or a pointer and a
    capacity for what the call gives back. *)
Inductive host_parameter := PNumber | PBytes | PText | POut.

(** A call out of the machine. It may send its arguments to the outside, and receive its result from there. *)
Record host_call := {
  host_name : string;
  host_parameters : list host_parameter;
  sends : bool;
  receives : bool }.

(** What an expression does. The comments list the operands. *)
Inductive operator :=
  | OConst (n : Z)
  | OPrivate (x : variable_id)              (* a scalar local whose address is never taken *)
  | OTemp (x : variable_id)                 (* a temporary, which the policy does not see *)
  | OObject (o : object_id)                 (* the address of a local that lives in memory *)
  | OGlobal (g : global_id)
  | OFunction (f : function_id)
  | OAssign (x : variable_id)               (* value *)
  | OBind (x : variable_id)                 (* value *)
  | OLoad (ty : type)                       (* pointer *)
  | OStore (ty : type)                      (* pointer, value *)
  | OUnary (op : unary_op) (ty : scalar)    (* operand, of type ty *)
  | OBinary (op : binary_op) (ty : scalar)  (* left, of type ty; right *)
  | OCast (from to : scalar)                (* operand *)
  | OField (member : field_id) (offset : Z) (* pointer *)
  | OCall (arguments : list type) (result : type) (* function, arguments... *)
  | OChoose (join : label)                  (* condition, then, otherwise *)
  | OComma                                  (* first, second *)
  (* The rest is what the C library cannot say in C. *)
  | OMalloc                                 (* size, alignment *)
  | OFree                                   (* pointer *)
  | OMeasure                                (* pointer *)
  | OAlloca (o : object_id)                 (* size *)
  | OCopy                                   (* to, from, size *)
  | OFill                                   (* to, byte, size *)
  | OSetJump (site : nat) (join : option label) (* buffer *)
  | OLongJump                               (* token, value *)
  | OExit                                   (* status *)
  | OTrap
  | OHost (call : option host_call) (result : type). (* arguments...; None if the host has no such call *)

Record case := { low : Z; high : Z; case_label : label }.

(** A branch names the label at which its ways meet again, if they do before the function returns. *)
Inductive expr :=
  | Expr (op : operator) (operands : list expr)
  | Block (body : stmt)
with stmt :=
  | SExpr (e : expr)
  | SSeq (all : list stmt)
  | SIf (e : expr) (yes no : stmt) (join : option label)
  | SLoop (test_first : bool) (e : expr) (body next : stmt) (join : option label)
  | SSwitch (e : expr) (cases : list case) (default : option label) (body : stmt) (join : option label)
  | SBreak
  | SContinue
  | SGoto (l : label)
  | SLabel (l : label)
  | SJoin (l : label)
  | SReturn (e : expr)
  | SDeclare (x : variable_id)
  | SBegin (o : object_id)
  | SAllocate (o : object_id) (size : expr)
  | SEnd (o : object_id).

(** A local that lives in memory. One whose size is computed lies above the frame, and has neither
    offset nor size here. *)
Record local := { local_offset : Z; local_size : Z; local_align : Z; variable_length : bool }.

Record function := {
  in_library : bool;
  parameters : list type;        (* they arrive in the first variables *)
  varargs : option object_id;    (* where further arguments are stored *)
  variable_count : Z;
  locals : list local;
  frame_size : Z;
  frame_align : Z;
  function_body : stmt }.

Inductive symbol := OfFunction (f : function_id) | OfGlobal (g : global_id).

(** Eight bytes of a global that start out as an address. *)
Record relocation := { relocation_offset : Z; target : symbol; addend : Z }.

(** A global, a static local or a string literal. What no run of [initial_bytes] covers is zeros. *)
Record global := {
  global_address : Z;
  global_size : Z;
  initial_bytes : list (Z * list Z);
  relocations : list relocation }.

(** String literals lie from [data_base] to [read_only_end], the other globals from there to [data_end]. *)
Record program := {
  functions : list function;
  globals : list global;
  start_function : function_id;
  read_only_end : Z;
  data_end : Z }.

Definition data_base : Z := 4294967296.

Definition function_of (prog : program) (f : function_id) : function :=
  nth f (functions prog) (Build_function true [] None 0 [] 0 1 (SSeq [])).

Definition local_of (prog : program) (f : function_id) (o : object_id) : local :=
  nth o (locals (function_of prog f)) (Build_local 0 0 1 false).

(** Functions have addresses, but are not in memory. *)
Definition code_base : Z := 4194304.

Definition function_address (f : function_id) : Z := code_base + 16 * Z.of_nat f.

Definition function_at (prog : program) (address : Z) : option function_id :=
  let index := (address - code_base) / 16 in
  if (address mod 16 =? 0) && (0 <=? index) && (index <? Z.of_nat (length (functions prog)))
  then Some (Z.to_nat index) else None.

Definition scalar_size (s : scalar) : Z :=
  match s with Int bytes _ => bytes | Float F32 => 4 | Pointer | Float F64 => 8 | Float F80 => 16 end.

Definition size_of (ty : type) : Z :=
  match ty with TVoid => 0 | TScalar s => scalar_size s | TAggregate size => size end.
