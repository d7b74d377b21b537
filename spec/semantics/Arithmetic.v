(** What the operators compute. Where C leaves the result open, it is the one that x86-64 gives. *)

From TaggedC Require Export Environment.

Definition bit (n : Z) : Z := Z.shiftl 1 n.

(** The number that the low [width] bits of [n] stand for. *)
Definition extend (width : Z) (signed : bool) (n : Z) : Z :=
  let rest := n mod bit width in
  if signed && (bit (width - 1) <=? rest) then rest - bit width else rest.

Definition is_signed (ty : scalar) : bool := match ty with Int _ signed => signed | _ => false end.

Definition width_of (ty : scalar) : Z := match ty with Float F80 => 80 | _ => 8 * scalar_size ty end.

(** Overflow wraps. *)
Definition wrap (ty : scalar) (n : Z) : Z := extend (width_of ty) (is_signed ty) n.

(** A number as an address or a size. *)
Definition word (n : Z) : Z := wrap Pointer n.

Definition align_up (n align : Z) : Z := (n + align - 1) / align * align.

(** Bytes are in little-endian order. *)
Fixpoint encode (size : nat) (n : Z) : list Z :=
  match size with O => [] | S rest => n mod 256 :: encode rest (n / 256) end.

Definition decode (bytes : list Z) : Z := fold_right (fun byte rest => byte + 256 * rest) 0 bytes.

Definition unary (op : unary_op) (ty : scalar) (n : Z) : Z :=
  match op, ty with
  | Negate, Float _ => Z.lxor n (bit (width_of ty - 1))
  | Negate, _ => wrap ty (- n)
  | Complement, _ => wrap ty (- n - 1)
  | Not, Float _ => Z.b2z (n mod bit (width_of ty - 1) =? 0)
  | Not, _ => Z.b2z (n =? 0)
  | Extract shift width, _ => extend width (is_signed ty) (Z.shiftr n shift)
  end.

Definition holds (c : comparison_op) (order : option comparison) : bool :=
  match c, order with
  | Unequal, Some Eq => false
  | Unequal, _
  | (Equal | LessEqual | GreaterEqual), Some Eq
  | (Less | LessEqual), Some Lt
  | (Greater | GreaterEqual), Some Gt => true
  | _, _ => false
  end.

(** A shift looks only at the low bits of its count. *)
Definition shift_count (ty : scalar) (n : Z) : Z :=
  n mod (if scalar_size ty <=? 4 then 32 else if scalar_size ty <=? 8 then 64 else 128).

Section Operators.
Context {E : Environment}.

(** [ty] is the type of the left operand. [None] is a division by zero. *)
Definition binary (op : binary_op) (ty : scalar) (l r : Z) : option Z :=
  let wrapped n := Some (wrap ty n) in
  match op, ty with
  | Compare c, Float format => Some (Z.b2z (holds c (float_compare format l r)))
  | Compare c, _ => Some (Z.b2z (holds c (Some (l ?= r))))
  | _, Float format => Some (float_binary op format l r)
  | Add, _ => wrapped (l + r)
  | Sub, _ => wrapped (l - r)
  | Mul, _ => wrapped (l * r)
  | Div, _ => if r =? 0 then None else wrapped (Z.quot l r)
  | Rem, _ => if r =? 0 then None else wrapped (Z.rem l r)
  | And, _ => wrapped (Z.land l r)
  | Or, _ => wrapped (Z.lor l r)
  | Xor, _ => wrapped (Z.lxor l r)
  | Shl, _ => wrapped (Z.shiftl l (shift_count ty r))
  | Shr, _ => wrapped (Z.shiftr l (shift_count ty r))
  | Offset scale, _ => wrapped (l + r * scale)
  | Difference scale, _ => if scale =? 0 then None else Some (Z.quot (extend 64 true (l - r)) scale)
  | Insert shift width, _ =>
      let old := extend width false (Z.shiftr l shift) in
      wrapped (l + Z.shiftl (extend width false r - old) shift)
  end.

Definition convert (from to : scalar) (n : Z) : Z :=
  match from, to with
  | Float _, _ | _, Float _ => float_cast from to n
  | _, _ => wrap to n
  end.

End Operators.

Definition crosses_pointer_and_integer (from to : scalar) : bool :=
  match from, to with Pointer, Int _ _ | Int _ _, Pointer => true | _, _ => false end.
