(** What the semantics leaves open: floating point, the host, and where heap objects go.
    Every theorem holds for every environment. *)

From TaggedC Require Export Syntax.

Inductive channel := NoChannel | Stdin | Stdout | Stderr | Files | Argv | Env | Clock | Process.

(** What a host call touches. Each file has a number, by which it can be known again. *)
Record contact : Set := Contact { through : channel; file : option nat }.

(** The host sees numbers and bytes, never tags. *)
Inductive argument := Number (n : Z) | Data (bytes : list Z).

Record reply := { reply_value : Z; reply_bytes : list Z }.

Class Environment := {
  (** A float is its IEEE encoding. Two floats have no order if one is a NaN. *)
  float_binary : binary_op -> float_format -> Z -> Z -> Z;
  float_compare : float_format -> Z -> Z -> option comparison;
  float_cast : scalar -> scalar -> Z -> Z;

  (** The state of everything outside the machine, the allocator's records included. *)
  world : Type;
  contact_of : world -> host_call -> list argument -> contact;
  perform : world -> host_call -> list argument -> reply * world;

  (** Given a size and an alignment, the allocator proposes an address. The machine does not trust it:
      see [install]. *)
  allocate : world -> Z -> Z -> option Z * world;
  release : world -> Z -> world;
  (** Memory is mapped without a gap from [data_base] to here. *)
  mapped_end : world -> Z }.
