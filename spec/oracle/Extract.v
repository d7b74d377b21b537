(** Extracts the step function and the five policies to OCaml, as _build/spec.ml.

    Numbers become OCaml's and Zarith's. That, and the replacements below, is trusted and not proved. *)

From Coq Require Import ExtrOcamlBasic ExtrOcamlNatInt ExtrOcamlZBigInt ExtrOcamlNativeString.
From TaggedC Require Step Describe NoPolicy Provenance Sif Compartments.
From Coq Require Import ZArith.

Extract Inlined Constant Z.ltb => "Big_int_Z.lt_big_int".
Extract Inlined Constant Z.leb => "Big_int_Z.le_big_int".
Extract Inlined Constant Z.land => "Big.logand".
Extract Inlined Constant Z.lor => "Big.logor".
Extract Inlined Constant Z.lxor => "Big.logxor".
Extract Inlined Constant Z.of_nat => "Big.of_int".
Extract Constant Z.to_nat => "fun n -> Stdlib.max 0 (Big.to_int n)".
(* The semantics uses these two only with a divisor other than 0. *)
Extract Inlined Constant Z.quot => "Big.div".
Extract Inlined Constant Z.rem => "Big.rem".
Extract Inlined Constant Nat.eqb => "Stdlib.Int.equal".

Extraction "_build/spec.ml"
  Step.step_function States.initial_configuration Machine.initial_machine Describe.rule_name Describe.describe
  NoPolicy.none Provenance.pvi Provenance.pnvi Sif.sif Compartments.compartments.
