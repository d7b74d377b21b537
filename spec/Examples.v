(** Small programs, run inside Coq. They show that the theorems speak of something: their premises can be met,
    and what they rule out does happen without the policy. *)

From TaggedC Require Import Rules Step NoPolicy Provenance Compartments Erasure Lifetimes Secrecy StepCorrect
  StoreFacts.

(** No floats and no host. The heap has room for one object, so a second one gets the address of the first. *)
#[local] Instance tiny : Environment := {|
  float_binary _ _ _ _ := 0; float_compare _ _ _ := None; float_cast _ _ _ := 0;
  world := unit;
  contact_of _ _ _ := Contact NoChannel None;
  perform w _ _ := (Build_reply 0 [], w);
  allocate w _ _ := (Some (data_base + bit 27), w);
  release w _ := w;
  mapped_end _ := data_base + bit 28 |}.

Definition int := Int 4 true.
Definition number n := Expr (OConst n) [].
Definition var x := Expr (OPrivate x) [].
Definition address g := Expr (OGlobal g) [].
Definition assign x e := SExpr (Expr (OAssign x) [e]).
Definition load p := Expr (OLoad (TScalar int)) [p].
Definition store p e := SExpr (Expr (OStore (TScalar int)) [p; e]).
Definition operate op l r := Expr (OBinary op int) [l; r].
Definition call f := Expr (OCall [] (TScalar int)) [Expr (OFunction f) []].
Definition exit e := SExpr (Expr OExit [e]).

(** Function 0 runs first. There are two globals of type [int], side by side, and the second holds 7. *)
Definition program_of (bodies : list stmt) : program := {|
  functions := map (Build_function false [] None 2 [] 0 1) bodies;
  globals := [Build_global data_base 4 [] []; Build_global (data_base + 4) 4 [(0, [7])] []];
  start_function := 0%nat; read_only_end := data_base; data_end := data_base + 8 |}.

Definition steps (P : Policy) prog := run_function prog 200 initial_configuration (initial_machine tt).

Definition ending {P : Policy} (all : list (Rule.name * result configuration)) : option (Rule.name * outcome) :=
  match rev all with (r, Halt o _) :: _ => Some (r, o) | _ => None end.

Definition last_result (P : Policy) prog :=
  fold_left (fun _ => snd) (steps P prog) (Ok initial_configuration (initial_machine tt)).

Lemma last_result_is_reachable (P : Policy) prog : reachable prog tt (last_result P prog).
Proof.
  unfold last_result, steps. generalize 200%nat. intros count.
  generalize (at_the_start prog tt).
  induction (run_function_runs prog count initial_configuration (@initial_machine P tiny tt));
    cbn [fold_left snd]; eauto using by_a_step.
Qed.

(** ** 1. A run: [exit(6 * g1)] *)

Example a_run :
  let all := steps none (program_of [exit (operate Mul (number 6) (load (address 1%nat)))]) in
  map fst all = [Rule.Start; Rule.Head; Rule.FirstOperand; Rule.FirstOperand; Rule.Const; Rule.NextOperand;
                 Rule.FirstOperand; Rule.Global; Rule.Load; Rule.Binop; Rule.Exit] /\
  ending all = Some (Rule.Exit, Exited 42).
Proof. now vm_compute. Qed.

(** ** 2. An overflow, [exit((&g0)[1])], reads [g1] under [none]. Under [pvi] it does the same until it is stopped. *)

Definition overflow := program_of [exit (load (Expr (OBinary (Offset 4) Pointer) [address 0%nat; number 1]))].

Example a_proper_prefix :
  ending (steps none overflow) = Some (Rule.Exit, Exited 7) /\
  ending (steps pvi overflow) = Some (Rule.Load, Failstop) /\
  erase_run (steps pvi overflow) = firstn 9 (without_questions (steps none overflow)).
Proof. (* A cast compares the states without writing them out. *)
  split; [|split]; match goal with |- ?l = ?r => exact (eq_refl l <: l = r) end.
Qed.

(** ** 3. [p = malloc(4); *p = 1; free(p); q = malloc(4); *q = 2; exit(p[0]);] *)

Definition dangling := program_of [SSeq [
  assign 0%nat (Expr OMalloc [number 4; number 16]); store (var 0%nat) (number 1); SExpr (Expr OFree [var 0%nat]);
  assign 1%nat (Expr OMalloc [number 4; number 16]); store (var 1%nat) (number 2); exit (load (var 0%nat))]].

Example a_use_after_free :
  ending (steps none dangling) = Some (Rule.Exit, Exited 2) /\
  ending (steps pvi dangling) = Some (Rule.Load, Failstop) /\ ending (steps pnvi dangling) = Some (Rule.Load, Failstop).
Proof. now vm_compute. Qed.

Example a_new_colour_at_an_old_address :
  @reachable pvi tiny dangling tt (last_result pvi dangling) /\
  match history (machine_of (last_result pvi dangling)) with
  | Accessed Write _ colour address 4 :: Began q :: Ended p :: _ =>
      address = start p /\ colour = made_for q /\ colour <> made_for p
  | _ => False
  end.
Proof. split; [apply (last_result_is_reachable pvi) | now vm_compute]. Qed.

(** ** 4. Function 1 is [main]. Compartment 1 owns [g1], exports function 2 and keeps function 3 to itself. *)

Definition vault : layout := {|
  rights_of f :=
    let whose := (match f with 0 => StartUp | 1 => User 0 | _ => User 1 end)%nat in
    Build_function_rights whose (Nat.eqb f 2) false false false (fun _ => false);
  imports _ _ := true;
  global_owner g := Some g |}.

Definition with_main (e : expr) := program_of
  [exit (call 1%nat); SReturn e; SReturn (load (address 1%nat)); SReturn (number 0)].

Example only_through_the_export :
  ending (steps (compartments vault) (with_main (call 2%nat))) = Some (Rule.Exit, Exited 7) /\
  ending (steps (compartments vault) (with_main (call 3%nat))) = Some (Rule.Call, Failstop) /\
  ending (steps (compartments vault) (with_main (load (address 1%nat)))) = Some (Rule.Load, Failstop) /\
  ending (steps none (with_main (load (address 1%nat)))) = Some (Rule.Exit, Exited 7).
Proof. now vm_compute. Qed.

Example inside_the_vault_among_foreign_objects :
  In (Rule.Call, 1%nat, [Owned 1%nat; Owned 0%nat])
    (map (fun s => (fst s, inside (@pc (compartments vault) _ (machine_of (snd s))),
      map made_for (live (machine_of (snd s)))))
       (steps (compartments vault) (with_main (call 2%nat)))).
Proof. vm_compute. tauto. Qed.

(** ** 5. Variable 0 is the secret [h], and variable 1 is a public [t]. *)

Definition flows_of (is_strict : bool) : flows :=
  Build_flows is_strict (fun _ => Build_role true [] []) (fun _ => Build_function_gates [] [] [] false false false)
    (fun _ => []) (fun _ => false) (fun _ => []).

Section Secrets.
Context (is_strict : bool).
#[local] Hint Extern 0 Policy => exact (sif (flows_of is_strict)) : typeclass_instances.

Definition knowing (h : Z) : activation := Activation 0%nat None [Scalar h (tainted_by [0%nat])] [] [] 0 0 [].
Definition booted : machine := machine_of (create_globals (program_of []) (initial_machine tt)).
Definition steps_with h st := run_function (program_of []) 200 ⟨Execute st, [], knowing h, []⟩ booted.

(** What [h] and [g0] hold if the statement finishes. *)
Definition afterwards h st : option (value * cell) :=
  match rev (steps_with h st) with
  | (_, Ok ⟨Done, [], a, []⟩ m) :: _ => Some (variable a 0%nat, lookup (memory m) data_base)
  | _ => None
  end.

Lemma afterwards_finishes h st : (if afterwards h st then true else false) = true ->
  exists a m, finishes (flows_of is_strict) (program_of []) st (knowing h) booted a m.
Proof.
  unfold afterwards, steps_with, finishes. generalize 200%nat, booted. intros count m.
  generalize (run_function_runs (program_of []) count ⟨Execute st, [], knowing h, []⟩ m).
  induction (run_function _ count _ m) as [|[r next] earlier _] using rev_ind; [discriminate|]. rewrite rev_unit.
  destruct next as [[[] [] a []] m'|]; try discriminate. intros H _. exists a, m', [], earlier, r. exact H.
Qed.

End Secrets.

(** [while (h > 9) h = h - 9;  g0 = g1 + 1;] *)
Definition careful := SSeq [
  SLoop true (operate (Compare Greater) (var 0%nat) (number 9))
    (assign 0%nat (operate Sub (var 0%nat) (number 9))) (SSeq []) (Some 0%nat);
  SJoin 0%nat;
  store (address 0%nat) (operate Add (load (address 1%nat)) (number 1))].

Example the_premises_of_noninterference_hold :
  never_declassifies (flows_of true) /\ structured [] careful /\ public_pc (flows_of true) 0%nat (booted true) /\
  indistinguishable (flows_of true) 0%nat (knowing true 5) (booted true) (knowing true 30) (booted true) /\
  forall h, In h [5; 30] ->
    exists a m, finishes (flows_of true) (program_of []) careful (knowing true h) (booted true) a m.
Proof.
  split; [easy|]. split; [apply structured_join; [easy | repeat constructor ..]|]. split; [vm_compute; tauto|]. split.
  - assert (Hbytes : forall x, cleared (byte_tag (lookup (memory (booted true)) x)) = []).
    { intros x. rewrite <- (lookup_map (fun c : @cell (sif (flows_of true)) => cleared (byte_tag c))).
      set (tree := map_store _ _). vm_compute in tree. subst tree.
      repeat (cbn [lookup]; match goal with |- context [x <? ?middle] => destruct (x <? middle); try reflexivity end). }
    assert (Hobjects : map (fun o : @object (sif (flows_of true)) => cleared (made_for o)) (live (booted true))
      = [[]; []]) by now vm_compute.
    revert Hbytes Hobjects. generalize (booted true). intros m Hbytes Hobjects.
    split; [now intros [|[|[]]]|]. split; [repeat split; apply Hbytes|]. do 2 (split; [reflexivity|]).
    intros o Ho%(in_map (fun o : @object (sif (flows_of true)) => cleared (made_for o))). rewrite Hobjects in Ho.
    now destruct Ho as [| [| []]].
  - intros h [<- | [<- | []]]; apply afterwards_finishes; now vm_compute.
Qed.

(** [if (h) t = 1;  if (!t) g0 = 1;] *)
Definition leaky := SSeq [
  SIf (var 0%nat) (assign 1%nat (number 1)) (SSeq []) (Some 0%nat); SJoin 0%nat;
  SIf (Expr (OUnary Not int) [var 1%nat]) (store (address 0%nat) (number 1)) (SSeq []) (Some 1%nat); SJoin 1%nat].

Example only_strict_mode_stops_the_branch_not_taken :
  let g0 h := option_map (fun final => (byte (snd final), byte_tag (snd final))) (afterwards false h leaky) in
  g0 0 = Some (1, clean) /\ g0 1 = Some (0, clean) /\ ending (steps_with true 1 leaky) = Some (Rule.Assign, Failstop).
Proof. now vm_compute. Qed.
