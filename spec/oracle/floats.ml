(* The float operations that the semantics leaves open: exact fractions, rounded to the nearest, ties to even.
   What IEEE 754 leaves open in turn is as on x86-64. *)

open Spec
module Z = Big

(* A NaN's payload is the fraction of its encoding, as a part of 1. *)
type magnitude = Finite of Q.t | Infinite | Nan of Q.t
type t = { negative : bool; magnitude : magnitude }

(* The bits of the exponent, the bits after the point, and whether the bit before the point is stored. *)
let shape : float_format -> int * int * bool = function
  | F32 -> (8, 23, false)
  | F64 -> (11, 52, false)
  | F80 -> (15, 63, true)

let power (n : int) : Z.t = Z.shift_left Z.one n
let scale (q : Q.t) (n : int) : Q.t = if n >= 0 then Q.mul_2exp q n else Q.div_2exp q (-n)

let decode (format : float_format) (bits : Z.t) : t =
  let width, places, explicit = shape format in
  let at = places + Bool.to_int explicit and bias = (1 lsl (width - 1)) - 1 in
  let exponent = Z.to_int (Z.extract bits at width) in
  let fraction = Q.make (Z.extract bits 0 places) (power places) in
  let unit = if explicit then Z.testbit bits places else exponent > 0 in
  let magnitude =
    if exponent <= 2 * bias then
      Finite (scale (if unit then Q.add Q.one fraction else fraction) (Int.max exponent 1 - bias))
    else if Q.sign fraction = 0 then Infinite
    else Nan fraction
  in
  { negative = Z.testbit bits (at + width); magnitude }

let nearest (q : Q.t) : Z.t =
  let below = Q.to_bigint q in
  let order = Q.compare (Q.sub q (Q.of_bigint below)) (Q.of_ints 1 2) in
  if order > 0 || (order = 0 && Z.is_odd below) then Z.succ below else below

let encode (format : float_format) (x : t) : Z.t =
  let width, places, explicit = shape format in
  let bias = (1 lsl (width - 1)) - 1 in
  let infinite = Z.shift_left (Z.of_int ((2 * bias) + 1)) places in
  (* The exponent and the fraction side by side, so that rounding up carries from one to the other. *)
  let packed =
    match x.magnitude with
    | Infinite -> infinite
    | Nan payload -> Z.logor (Z.logor infinite (power (places - 1))) (Q.to_bigint (scale payload places))
    | Finite q when Q.sign q = 0 -> Z.zero
    | Finite q ->
        let guess = Z.numbits (Q.num q) - Z.numbits (Q.den q) in
        let exponent = Int.max (1 - bias) (if Q.lt q (scale Q.one guess) then guess - 1 else guess) in
        let significand = nearest (scale q (places - exponent)) in
        Z.min infinite (Z.add (Z.shift_left (Z.of_int (exponent + bias - 1)) places) significand)
  in
  let exponent = Z.shift_right packed places and at = places + Bool.to_int explicit in
  let unit = if explicit && Z.sign exponent > 0 then power places else Z.zero in
  let sign = if x.negative then power (at + width) else Z.zero in
  List.fold_left Z.logor sign [ Z.shift_left exponent at; unit; Z.extract packed 0 places ]

(* Zarith's fractions have the two infinities, and [Q.undef] for what has no value. *)
let exact (x : t) : Q.t =
  let q = match x.magnitude with Finite q -> q | Infinite -> Q.inf | Nan _ -> Q.undef in
  if x.negative then Q.neg q else q

let of_exact ~(negative_zero : bool) (q : Q.t) : t =
  match Q.classify q with
  | UNDEF -> { negative = true; magnitude = Nan Q.zero }
  | INF | MINF -> { negative = Q.sign q < 0; magnitude = Infinite }
  | ZERO -> { negative = negative_zero; magnitude = Finite q }
  | NZERO -> { negative = Q.sign q < 0; magnitude = Finite (Q.abs q) }

let binary (op : binary_op) (format : float_format) (left : Z.t) (right : Z.t) : Z.t =
  let l = decode format left and r = decode format right in
  let product f =
    let q = f (Q.abs (exact l)) (Q.abs (exact r)) and negative = l.negative <> r.negative in
    of_exact ~negative_zero:negative (if negative then Q.neg q else q)
  in
  encode format
    (match (l.magnitude, r.magnitude, op) with
    | Nan _, _, _ -> l
    | _, Nan _, _ -> r
    | _, _, Add -> of_exact ~negative_zero:(l.negative && r.negative) (Q.add (exact l) (exact r))
    | _, _, Sub -> of_exact ~negative_zero:(l.negative && not r.negative) (Q.sub (exact l) (exact r))
    | _, _, Mul -> product Q.mul
    | _, _, Div -> product Q.div
    | _ -> raise (Sexp.Unexpected "this operator takes no floats"))

let compare (format : float_format) (left : Z.t) (right : Z.t) : comparison option =
  match (decode format left, decode format right) with
  | { magnitude = Nan _; _ }, _ | _, { magnitude = Nan _; _ } -> None
  | l, r ->
      let order = Q.compare (exact l) (exact r) in
      Some (if order < 0 then Lt else if order > 0 then Gt else Eq)

(* The processor converts to 32, 64 or 128 bits, and gives the most negative number for what does not fit. *)
let to_integer (x : t) (bytes : int) (signed : bool) : Z.t =
  let width = if bytes < 4 || (bytes = 4 && signed) then 32 else if bytes <= 8 then 64 else 128 in
  let is_unsigned = (not signed) && bytes >= 8 && not x.negative and half = power (width - 1) in
  match x.magnitude with
  | Nan _ -> half
  | Infinite -> if is_unsigned then Z.zero else half
  | Finite _ ->
      let whole = Q.to_bigint (exact x) in
      if is_unsigned then if Z.lt whole (power width) then whole else Z.zero
      else if Z.leq (Z.neg half) whole && Z.lt whole half then whole
      else half

let cast (from : scalar) (into : scalar) (n : Z.t) : Z.t =
  match (from, into) with
  | Float a, Float b -> if a = b then n else encode b (decode a n)
  | Float a, _ -> wrap into (to_integer (decode a n) (Z.to_int (scalar_size into)) (is_signed into))
  | _, Float b -> encode b (of_exact ~negative_zero:false (Q.of_bigint n))
  | _ -> wrap into n
