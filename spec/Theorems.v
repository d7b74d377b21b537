(** The theorems. Each holds for every program and every environment. Their terms are defined in semantics/,
    policies/ and statements/; a reader who wants to know what is proved can skip proofs/. *)

From TaggedC Require Import Rules Step NoPolicy Provenance Compartments Erasure Lifetimes Secrecy.
From TaggedC Require StepCorrect Transparency MemorySafety CompartmentControl Isolation Noninterference.

(** * 1. The step function is the step relation *)

Theorem step_function_is_the_relation (P : Policy) (E : Environment) prog c m r next :
  step_function prog c m = Some (r, next) <-> step prog c m r next.
Proof. split; [apply StepCorrect.step_function_sound | apply StepCorrect.step_function_complete]. Qed.

Theorem determinism (P : Policy) (E : Environment) prog c m r1 next1 r2 next2 :
  step prog c m r1 next1 -> step prog c m r2 next2 -> r1 = r2 /\ next1 = next2.
Proof. apply StepCorrect.step_deterministic. Qed.

(** * 2. Transparency *)

(** A policy can stop a run, and change nothing else about it. With its tags erased, a run under any policy is
    the start of the one run under [none]: the same rules, values, memory and output at every step. *)
Theorem transparency (P : Policy) (E : Environment) prog w steps :
  run prog initial_configuration (initial_machine w) steps ->
  exists steps0, @run none E prog initial_configuration (initial_machine w) steps0 /\
    without_questions steps0 = erase_run steps.
Proof. intros H. exact (Transparency.run_follows prog _ _ _ H []). Qed.

(** * 3. Memory safety of [pvi] and [pnvi] *)

Section MemorySafety.
Context (via_integers : bool) (E : Environment) (prog : program) (w : world).
#[local] Hint Extern 0 Policy => exact (provenance via_integers) : typeclass_instances.

(** Every load or store that has succeeded lay within an object that was alive at the time.
    Of all the objects that ever began, that is the only one for which its pointer's colour was made. *)
Theorem memory_safety r later how pc colour address count earlier :
  reachable prog w r ->
  history (machine_of r) = later ++ Accessed how pc colour address count :: earlier -> (count > 0)%nat ->
  exists o, alive_after earlier o /\ start o <= address /\ address + Z.of_nat count <= start o + size o /\
    forall o', In (Began o') (history (machine_of r)) -> made_for o' = colour <-> o' = o.
Proof. apply MemorySafety.access_within_its_object. Qed.

(** After an object has ended, no load or store with its colour succeeds, even if its address is used again. *)
Theorem no_use_after_release r later o earlier how pc address count :
  reachable prog w r ->
  history (machine_of r) = later ++ Ended o :: earlier -> (count > 0)%nat ->
  ~ In (Accessed how pc (made_for o) address count) later.
Proof. apply MemorySafety.no_access_after_the_end. Qed.

(** The history tells the truth about which objects are alive. *)
Theorem history_knows_the_live_objects r o :
  reachable prog w r -> In o (live (machine_of r)) <-> alive_after (history (machine_of r)) o.
Proof. apply MemorySafety.live_objects_are_the_alive_ones. Qed.

End MemorySafety.

(** * 4. Isolation of compartments *)

Section Isolation.
Context (config : layout) (E : Environment) (prog : program) (w : world).
#[local] Hint Extern 0 Policy => exact (compartments config) : typeclass_instances.

(** A step neither reads, writes nor changes a byte of an object that another compartment owns. Nor does it end
    that object, unless it is a [longjmp], which ends the locals of all the activations that it abandons. *)
Theorem memory_isolation c m r next o owner x :
  reachable prog w (Ok c m) -> step prog c m r next ->
  In o (live m) -> made_for o = Owned owner -> owner <> inside (pc m) -> contains o x ->
  let m' := machine_of next in
  (byte (lookup (memory m') x) = byte (lookup (memory m) x) /\
   byte_tag (lookup (memory m') x) = byte_tag (lookup (memory m) x) /\
   exists events, history m' = events ++ history m /\ Forall (fun e => ~ accesses x e) events) /\
  (r <> Rule.LongJump -> In o (live m')).
Proof. apply Isolation.foreign_memory_is_left_alone. Qed.

(** Control enters a compartment in two ways. One is a call of its own function, which is an export, or is called by
    the library's start-up code, or is a handler that the compartment itself took the address of. The other is a
    return, or a [longjmp], to an activation that waits for a call, and that gets back the rights which it had. *)
Theorem control_isolation c m r c' m' :
  reachable prog w (Ok c m) -> step prog c m r (Ok c' m') -> inside (pc m') <> inside (pc m) ->
  let caller := rights_of config (running (current c)) in
  let callee := rights_of config (running (current c')) in
  (r = Rule.Call /\ code_of callee = User (inside (pc m')) /\
     (exported callee = true \/ code_of caller = StartUp \/
      code_of caller = Dispatcher /\ exists op p arguments k,
        ready (focus c) (pending c) = Some (op, Scalar p (Owned (inside (pc m'))) :: arguments, k)))
  \/ ((r = Rule.Resume \/ r = Rule.LongJump) /\
      exists to, In to (callers c) /\ current c' = waiting to /\ pc m' = saved_pc to).
Proof. apply CompartmentControl.control_enters. Qed.

(** The compartment in the PC tag, of which those two speak, is that of the user's function that is running. *)
Theorem code_runs_in_its_compartment c m owner :
  code_of (rights_of config (start_function prog)) = StartUp ->
  reachable prog w (Ok c m) -> focus c <> Starting ->
  code_of (rights_of config (running (current c))) = User owner -> inside (pc m) = owner.
Proof. apply CompartmentControl.code_runs_with_its_rights. Qed.

End Isolation.

(** * 5. Noninterference of strict [sif] *)

(** Let a statement of the fragment run from two states that differ only in what one source has tainted. If both runs
    finish, their final states again differ only in that. *)
Theorem noninterference config (E : Environment) prog secret st a1 m1 a2 m2 a1' m1' a2' m2' :
  strict config = true -> never_declassifies config -> structured [] st ->
  public_pc config secret m1 -> public_pc config secret m2 -> indistinguishable config secret a1 m1 a2 m2 ->
  finishes config prog st a1 m1 a1' m1' -> finishes config prog st a2 m2 a2' m2' ->
  indistinguishable config secret a1' m1' a2' m2' /\ public_pc config secret m1' /\ public_pc config secret m2'.
Proof. intros Hstrict Hnever. now apply Noninterference.finished_runs_are_indistinguishable. Qed.
