(** Secure information flow: [sif].

    A value's tag says which sources have influenced it, and the PC tag which have decided that this code runs.
    Strict mode also stops a write that a source decides, to a place that lacks its taint: otherwise
    [if (secret) t = 1; if (!t) out = 1;] would leak through the branch that is not taken. *)

From TaggedC Require Export SifTags.

#[local] Existing Instance influences.

Section Sif.
Context (config : flows).

(** The check of strict mode: the sources that decide an effect must be among those that are [held] already. *)
Definition covered (control held : list place) : bool := negb (strict config) || (control ⊆ held).

Definition provided {A} (condition : bool) (answer : A) : option A := if condition then Some answer else None.

(** An index does not lend its marks to a pointer, and a distance or a comparison is no pointer at all. *)
Definition binop_rule (op : binary_op) (l r : influence) : influence :=
  match op with
  | Offset _ => also (taint r) l
  | Compare _ | Difference _ => tainted_by (taint l ∪ taint r)
  | _ => both l r
  end.

Definition store_rule (pc : context) (pointer : influence) (old : list influence) (new : influence)
    (sites : list site) :=
  let may_write (byte : influence * site) :=
    let held := if sticky pc && scratch (snd byte) then under pc (fst byte) else fst byte in
    covered (taint (under pc pointer)) (taint held) in
  if forallb may_write (combine old sites)
  then pass config (set_of (flat_map gate_here sites)) false (written_through pointer (under pc new))
  else None.

(** Each allocation and each [free] shifts the addresses of later objects, which are not tainted. *)
Definition may_allocate (pc : context) (operand : influence) : bool := covered (taint (under pc operand)) [].

(** A new object holds the sources among its own places from the start. *)
Definition new_object (pointer value : influence) (here : site) : fresh :=
  Fresh pointer (also (sources_in config (gate_here here)) value) here.

(** The callee has no pending labels: passing one of its join points must not clear its caller's taint. *)
Definition enter (pc : context) (callee : function_id) (pointer : influence) : context :=
  let gates := gates_of config callee in
  Context (deciding pc ∪ taint pointer) []
    (memory_gate gates ∪ if allocates_for_caller gates then allocating pc else [])
    (strict config && is_library gates).

(** A pointer that a sink hands back has only passed through it, and is no longer watched. *)
Definition result_rule (f : function_id) (v : influence) : option influence :=
  let gates := gates_of config f in
  let still_watched := filter (fun watch => negb (existsb (member (snd watch)) (argument_gates gates))) (watched v) in
  pass config (result_gate gates) (returns_pointer gates) (Influence (taint v) still_watched (cleared v)).

(** A file gives back what was sent to it, and so does standard input after [ungetc]. *)
Definition stream_of (touches : contact) : option nat :=
  match touches with Contact _ (Some number) => Some (S number) | Contact Stdin None => Some 0%nat | _ => None end.

(** The memo [written] pairs each stream with the sources of what was sent to it. Whether a file opens, and
    how many arguments there are, is not part of their content. *)
Definition host_rule (pc : context) (call : host_call) (touches : contact) (sent : influence)
    (written : list (nat * place)) :=
  let g := channel_gate config (through touches) in
  let has_content := negb (String.eqb (host_name call) "open" || String.eqb (host_name call) "argument_count") in
  let held earlier := earlier ∪ if has_content then sources_in config g else [] in
  let reply earlier := if receives call then also (held earlier) sent else sent in
  match (if sends call then pass config g false sent else Some clean), stream_of touches with
  | None, _ => None
  | Some _, None => Some (reply [], written)
  | Some arrived, Some stream =>
      let earlier := map snd (filter (fun entry => Nat.eqb (fst entry) stream) written) in
      provided (covered (if sends call then deciding pc else taint sent) (held earlier))
        (reply earlier, written ∪ map (pair stream) (taint arrived))
  end.

(** Every rule but HostT, which alone uses the memo. *)
Definition sif_rules {A} (q : question A) (pc : context) : option A :=
  match q in question A return option A with
  | InitT _ _ => Some (under pc clean)
  | AssignT _ _ old new => provided (sticky pc || covered (deciding pc) (taint old)) (under pc new)
  | BinopT op l r => Some (binop_rule op l r)
  | CoalesceT values => Some (fold_right both clean values)
  | LoadT pointer value _ => read_through pointer value
  | StoreT pointer old new sites => option_map (fun t => (t, sites)) (store_rule pc pointer old new sites)
  | GlobalT g => Some (new_object clean clean (Site (global_gate config g) (strict config && is_scratch config g)))
  | LocalT _ _ size =>
      provided (match size with Some size => may_allocate pc size | None => true end)
        (new_object clean (under pc clean) (Site [] (sticky pc)))
  | MallocT _ size =>
      provided (may_allocate pc size) (new_object (under pc clean) (under pc clean) (Site (allocating pc) false))
  | FreeT pointer _ => provided (may_allocate pc pointer) (Site [] false)
  | SplitT join value => Some (split pc join (taint value))
  | JoinT l => Some (join_at pc l)
  | ExprSplitT l value => Some (split pc (Some l) (taint value))
  | ExprJoinT l value => Some (join_at pc l, under pc value)
  | CallT _ (Some callee) pointer => Some (enter pc callee pointer)
  | ArgT f index is_pointer value =>
      pass config (nth index (argument_gates (gates_of config f)) []) is_pointer (under pc value)
  | CalleeRetT f value => result_rule f (under pc value)
  | CallerRetT callee_pc _ _ value =>
      Some (if sticky pc && sticky callee_pc then split pc None (until_return callee_pc) else pc, value)
  | LongJumpT jumper_pc join token value =>
      let control := taint (under jumper_pc token) in
      provided (covered control (until_return pc)) (split pc join control, under (split pc join control) value)
  | other => Some (usual other pc)
  end.

Definition sif : Policy := {|
  tags := influences;
  memo := list (nat * place);
  initial_memo := [];
  decide A q pc written :=
    match q in question A return option (A * list (nat * place)) with
    | HostT call touches inputs =>
        host_rule pc call touches (under pc (tainted_by (set_of (flat_map taint (concat inputs))))) written
    | other => option_map (fun answer => (answer, written)) (sif_rules other pc)
    end |}.

End Sif.
