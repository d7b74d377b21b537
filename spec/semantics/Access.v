(** Loads and stores. All of them go through [load_bytes] and [store_bytes]: the policy sees an access first,
    and then the machine checks that it can make it. *)

From TaggedC Require Export Machine.

Section Access.
Context {P : Policy} {E : Environment} (prog : program).

Fixpoint cells (mem : store cell) (address : Z) (count : nat) : list cell :=
  match count with O => [] | S rest => lookup mem address :: cells mem (address + 1) rest end.

Fixpoint write (mem : store cell) (address : Z) (bytes : list Z) (t : V) (locations : list L) : store cell :=
  match bytes with
  | [] => mem
  | b :: rest =>
      let new old := Cell b t (hd (location old) locations) in
      write (change new address (address + 1) mem) (address + 1) rest t (tl locations)
  end.

(** The one tag of a scalar's bytes. The policy is asked only if they differ. *)
Definition coalesce (ts : list V) : action V :=
  let first := hd default_value ts in
  if forallb (same_value first) ts then ret first else ask (CoalesceT ts).

Definition require_mapped (address : Z) (count : nat) : action unit :=
  top <- inspect (fun m => mapped_end (outside m)) ;;
  require ((data_base <=? address) && (address + Z.of_nat count <=? top)) (Fault Unmapped).

Definition load_bytes (address : Z) (pointer : V) (count : nat) : action (list Z * V) :=
  found <- inspect (fun m => cells (memory m) address count) ;;
  t <- coalesce (map byte_tag found) ;;
  t' <- ask (LoadT pointer t (map location found)) ;;
  require_mapped address count ;;
  modify (fun m => with_event m (Accessed Read (pc m) pointer address count)) ;;
  ret (map byte found, t').

Definition store_bytes (address : Z) (pointer : V) (bytes : list Z) (t : V) : action unit :=
  found <- inspect (fun m => cells (memory m) address (length bytes)) ;;
  answer <- ask (StoreT pointer (map byte_tag found) t (map location found)) ;;
  require_mapped address (length bytes) ;;
  require (read_only_end prog <=? address) (Fault ReadOnly) ;;
  modify (fun m =>
    with_event (with_memory m (write (memory m) address bytes (fst answer) (snd answer)))
      (Accessed Write (pc m) pointer address (length bytes))).

Definition load_scalar (address : Z) (pointer : V) (ty : scalar) : action value :=
  loaded <- load_bytes address pointer (Z.to_nat (scalar_size ty)) ;;
  ret (Scalar (wrap ty (decode (fst loaded))) (snd loaded)).

Definition store_scalar (address : Z) (pointer : V) (size n : Z) (t : V) : action unit :=
  store_bytes address pointer (encode (Z.to_nat size) n) t.

(** Loads byte after byte, while [more] holds of the next address and the last byte. *)
Definition load_while (more : Z -> option Z -> bool) (address : Z) (pointer : V) : action (list (Z * V)) :=
  final <- repeat_while 64
    (fun now : Z * list (Z * V) => more (fst now) (option_map fst (hd_error (snd now))))
    (fun now =>
       loaded <- load_bytes (fst now) pointer 1 ;;
       ret (fst now + 1, (decode (fst loaded), snd loaded) :: snd now))
    (address, []) ;;
  ret (rev_append (snd final) []).

Definition load_block (address : Z) (pointer : V) (size : Z) : action (list (Z * V)) :=
  load_while (fun next _ => next <? address + size) address pointer.

(** A C string, with the NUL at its end. *)
Definition load_text (address : Z) (pointer : V) : action (list (Z * V)) :=
  load_while (fun _ last => match last with Some b => negb (b =? 0) | None => true end) address pointer.

Fixpoint store_block (address : Z) (pointer : V) (bytes : list (Z * V)) : action unit :=
  match bytes with
  | [] => ret tt
  | b :: rest => store_bytes address pointer [fst b] (snd b) ;; store_block (address + 1) pointer rest
  end.

Definition fill (address : Z) (pointer : V) (size b : Z) (t : V) : action unit :=
  repeat_while 64
    (fun next => next <? address + size)
    (fun next => store_bytes next pointer [b mod 256] t ;; ret (next + 1))
    address ;;
  ret tt.

Definition location_at (address : Z) : action L := inspect (fun m => location (lookup (memory m) address)).

End Access.
