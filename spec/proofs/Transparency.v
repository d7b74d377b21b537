(** Each action under any policy does what it does under [none], unless it failstops. *)

From TaggedC Require Import Rules Step Erasure StoreFacts StepCorrect Invariants ErasureFacts.

Section Transparency.
Context {P : Policy} {E : Environment} (prog : program).

Definition follows {A B} (e : A -> B) (act : @action P E A) (act0 : @action none E B) : Prop :=
  forall m log,
    match act m with
    | Ok a m' => exists log', act0 (erase_machine log m) = Ok (e a) (erase_machine log' m')
    | Halt o m' => o = Failstop \/ exists log', act0 (erase_machine log m) = Halt o (erase_machine log' m')
    end.

Lemma follows_ret {A B} (e : A -> B) a b : e a = b -> follows e (ret a) (ret b).
Proof. intros <- m log. now exists log. Qed.

Lemma follows_halt {A B} (e : A -> B) o : follows e (halt o) (halt o).
Proof. intros m log. right. now exists log. Qed.

Lemma follows_or_halt {A B} (e : A -> B) o maybe maybe0 :
  maybe0 = option_map e maybe -> follows e (or_halt o maybe) (or_halt o maybe0).
Proof. intros ->. destruct maybe; [now apply follows_ret | apply follows_halt]. Qed.

Lemma follows_bind {A B A' B'} (e : A -> B) (e' : A' -> B') first first0 rest rest0 :
  follows e first first0 -> (forall a, follows e' (rest a) (rest0 (e a))) ->
    follows e' (bind first rest) (bind first0 rest0).
Proof.
  intros H1 H2 m log. specialize (H1 m log). unfold bind. destruct (first m).
  - destruct H1 as (log' & ->). apply H2.
  - destruct H1 as [? | (log' & ->)]; eauto.
Qed.

Lemma follows_inspect {A B} (e : A -> B) f f0 :
  (forall m log, f0 (erase_machine log m) = e (f m)) -> follows e (inspect f) (inspect f0).
Proof. intros H m log. exists log. unfold inspect. now rewrite H. Qed.

Lemma follows_modify f f0 :
  (forall m log, f0 (erase_machine log m) = erase_machine log (f m)) -> follows (fun a => a) (modify f) (modify f0).
Proof. intros H m log. exists log. unfold modify. now rewrite H. Qed.

Lemma follows_interact {A} (f : world -> A * world) : follows (fun a => a) (interact f) (interact f).
Proof. intros m log. unfold interact. cbn. destruct (f _). now exists log. Qed.

(** [none] never stops, and it has only one answer to give. *)
Lemma follows_ask {A B : Set} (e : A -> B) (q : question A) (q0 : @question (@tags none) B) :
  (forall a, usual q0 tt = e a) -> follows e (ask q) (@ask none E B q0).
Proof.
  intros H m log. unfold ask at 1. destruct (decide _ _ _ _) as [[a new]|]; [|now left].
  eexists. rewrite <- H. reflexivity.
Qed.

Lemma follows_for_each {A B} (e : A -> B) items f f0 :
  (forall a, follows (fun a => a) (f a) (f0 (e a))) ->
    follows (fun a => a) (for_each items f) (for_each (map e items) f0).
Proof. intros H. induction items; cbn; [now apply follows_ret | eapply follows_bind; auto]. Qed.

Lemma follows_for_each_same {A} (items : list A) f f0 :
  (forall a, follows (fun a => a) (f a) (f0 a)) -> follows (fun a => a) (for_each items f) (for_each items f0).
Proof. rewrite <- (map_id items) at 2. apply follows_for_each. Qed.

Lemma follows_map_each {A B A' B'} (e : A -> B) (e' : A' -> B') items f f0 :
  (forall a, follows e' (f a) (f0 (e a))) -> follows (map e') (map_each items f) (map_each (map e items) f0).
Proof.
  intros H. induction items; cbn; [now apply follows_ret|].
  eapply follows_bind; [apply H | intro]. eapply follows_bind; [eassumption | intro]. now apply follows_ret.
Qed.

Lemma follows_repeat_while {A B} (e : A -> B) depth test test0 round round0 :
  (forall a, test0 (e a) = test a) -> (forall a, follows e (round a) (round0 (e a))) ->
  forall a, follows e (repeat_while depth test round a) (repeat_while depth test0 round0 (e a)).
Proof.
  intros Htest H. induction depth; intros a; cbn; rewrite Htest; destruct (test a); try (now apply follows_ret); auto.
  eapply follows_bind; auto.
Qed.

Definition untag {A} (_ : A) : unit := tt.

(** The erasure that goes with a type. *)
Ltac erasure A :=
  lazymatch A with
  | V => constr:(@untag A) | L => constr:(@untag A) | PC => constr:(@untag A)
  | fresh => constr:(fun _ : A => @Fresh (@tags none) tt tt tt)
  | value => constr:(erase_value) | cell => constr:(erase_cell) | object => constr:(erase_object)
  | activation => constr:(erase_activation) | caller => constr:(erase_caller)
  | jump_point => constr:(erase_point) | landing => constr:(erase_landing)
  | context [P] =>
      lazymatch A with
      | list ?X => let e := erasure X in constr:(map e)
      | option ?X => let e := erasure X in constr:(option_map e)
      | (?X * ?Y)%type => let l := erasure X in let r := erasure Y in constr:(fun p : A => (l (fst p), r (snd p)))
      end
  | _ => constr:(fun a : A => a)
  end.

Create HintDb follows discriminated.

(** Takes two actions apart side by side, down to those that a lemma covers. *)
Ltac follow :=
  repeat (cbn [fst snd option_map]; lazymatch goal with
  | |- forall _, _ => intro
  | |- follows _ (ret _) _ => apply follows_ret; try reflexivity
  | |- follows _ (halt _) _ => apply follows_halt
  | |- follows _ (or_halt _ _) _ => apply follows_or_halt; try solve [reflexivity | now destruct (binary _ _ _ _)]
  | |- follows _ (inspect _) _ => apply follows_inspect; try reflexivity
  | |- follows _ (interact _) _ => apply follows_interact
  | |- follows _ (ask _) _ => apply follows_ask; reflexivity
  | |- follows _ (@bind _ _ ?A _ _ _) _ => let e := erasure A in apply (follows_bind e)
  | |- follows _ (match ?x with _ => _ end) _ => destruct x
  | |- follows _ (modify _) _ => apply follows_modify; try reflexivity
  | |- follows _ ?act _ => solve [auto with follows nocore] || let h := head_of_term act in unfold h
  end).

Lemma follows_coalesce ts ts0 : follows untag (coalesce ts) (@coalesce none E ts0).
Proof.
  unfold coalesce. replace (forallb _ ts0) with true by (symmetry; now apply forallb_forall).
  replace (hd _ ts0) with tt by now destruct ts0 as [|[]].
  destruct (forallb _ ts); [now apply follows_ret|].
  intros m log. unfold ask. destruct (decide _ _ _ _) as [[]|]; [now exists log | now left].
Qed.
Hint Extern 0 (follows _ (coalesce _) _) => apply follows_coalesce : follows.

Lemma follows_load_bytes address pointer count :
  follows (fun r => (fst r, tt)) (load_bytes address pointer count) (@load_bytes none E address tt count).
Proof. unfold load_bytes. follow; [apply erase_cells | now rewrite map_map]. Qed.
Hint Extern 0 (follows _ (load_bytes _ _ _) _) => apply follows_load_bytes : follows.

Lemma follows_store_bytes address pointer bytes t :
  follows (fun a => a) (store_bytes prog address pointer bytes t) (@store_bytes none E prog address tt bytes tt).
Proof.
  unfold store_bytes. apply (follows_bind (map erase_cell)); [follow; apply erase_cells | intros found].
  apply (follows_bind (fun _ => (tt, map location (map erase_cell found)))); follow.
  unfold erase_machine, with_event, with_memory. cbn. f_equal. apply erase_write.
Qed.
Hint Extern 0 (follows _ (store_bytes _ _ _ _ _) _) => apply follows_store_bytes : follows.

Lemma follows_load_while more address pointer :
  follows erase_bytes (load_while more address pointer) (@load_while none E more address tt).
Proof.
  unfold load_while. set (e := fun now : Z * list (Z * V) => (fst now, erase_bytes (snd now))). apply (follows_bind e).
  - apply (follows_repeat_while e) with (a := (address, [])); [now intros [? []] | follow].
  - follow. symmetry. apply map_rev_append.
Qed.
Hint Extern 0 (follows _ (load_while _ _ _) _) => apply follows_load_while : follows.

Lemma follows_store_block pointer bytes : forall address,
  follows (fun a => a) (store_block prog address pointer bytes)
    (@store_block none E prog address tt (erase_bytes bytes)).
Proof. induction bytes; cbn [store_block erase_bytes map]; follow. Qed.
Hint Extern 0 (follows _ (store_block _ _ _ _) _) => apply follows_store_block : follows.

Lemma follows_fill address pointer count b t :
  follows (fun a => a) (fill prog address pointer count b t) (@fill none E prog address tt count b tt).
Proof. unfold fill. apply (follows_bind (fun a => a)); [apply (follows_repeat_while (fun a => a))|]; now follow. Qed.
Hint Extern 0 (follows _ (fill _ _ _ _ _ _) _) => apply follows_fill : follows.

Lemma follows_location_at address : follows untag (location_at address) (@location_at none E address).
Proof. apply follows_inspect. intros. cbn. now rewrite lookup_map. Qed.
Hint Extern 0 (follows _ (location_at _) _) => apply follows_location_at : follows.

Lemma follows_install heap address bytes new :
  follows (fun a => a) (install heap address bytes new)
    (@install none E heap address bytes (@Fresh (@tags none) tt tt tt)).
Proof.
  intros m log. unfold install. cbn [live erase_machine]. rewrite forallb_map.
  change (fun o => apart address bytes (erase_object o)) with (apart address bytes).
  destruct (forallb _ _); [|right]; exists log; [|reflexivity].
  unfold erase_machine, with_event, with_objects, with_memory. cbn -[change]. now erewrite map_change.
Qed.
Hint Extern 0 (follows _ (install _ _ _ _) _) => apply follows_install : follows.

Lemma follows_retire o l : follows (fun a => a) (retire o l) (retire (erase_object o) tt).
Proof.
  apply follows_modify. intros. unfold erase_machine, with_event, with_objects, with_memory. cbn -[change].
  f_equal; [symmetry; now apply map_change | now apply filter_map].
Qed.
Hint Extern 0 (follows _ (retire _ _) _) => apply follows_retire : follows.

Lemma follows_the_object number : follows erase_object (the_object number) (@the_object none E number).
Proof. unfold the_object. follow. now apply find_map. Qed.
Hint Extern 0 (follows _ (the_object _) _) => apply follows_the_object : follows.

Lemma follows_may_free address pointer :
  follows (fun r => (option_map erase_object (fst r), tt)) (may_free address pointer) (@may_free none E address tt).
Proof. unfold may_free. follow. now apply find_map. Qed.
Hint Extern 0 (follows _ (may_free _ _) _) => apply follows_may_free : follows.

Lemma follows_measure address pointer : follows (fun a => a) (measure address pointer) (@measure none E address tt).
Proof. unfold measure. follow. now destruct (fst _). Qed.
Hint Extern 0 (follows _ (measure _ _) _) => apply follows_measure : follows.

Hint Extern 1 (follows _ (for_each _ _) _) => apply follows_for_each_same; follow : follows.

Lemma follows_initialise address bytes t :
  follows (fun a => a) (initialise address bytes t) (@initialise none E address bytes tt).
Proof. apply follows_modify. intros. unfold erase_machine, with_memory. cbn. f_equal. apply erase_write. Qed.
Hint Extern 0 (follows _ (initialise _ _ _) _) => apply follows_initialise : follows.

Lemma follows_retag rule rule0 v :
  (forall t, follows untag (rule t) (rule0 tt)) ->
    follows erase_value (retag rule v) (@retag none E rule0 (erase_value v)).
Proof.
  intros H. destruct v; cbn [retag erase_value]; [follow; apply H|].
  apply (follows_bind erase_bytes); [apply follows_map_each|]; follow.
Qed.
Hint Extern 0 (follows _ (retag _ _) _) => apply follows_retag; follow : follows.

Lemma follows_received_as ty v : follows erase_value (received_as ty v) (received_as ty (erase_value v)).
Proof. destruct ty, v; cbn [received_as erase_value]; unfold erase_bytes; rewrite ?map_length; follow. Qed.

Lemma follows_received ty v v0 : v0 = erase_value v -> follows erase_value (received_as ty v) (received_as ty v0).
Proof. intros ->. apply follows_received_as. Qed.
Hint Extern 0 (follows _ (received_as _ _) _) =>
  apply follows_received; reflexivity || apply (map_nth erase_value _ zero) : follows.

Lemma follows_receive f arguments types : forall index,
  follows (map erase_value) (receive f arguments index types) (receive f (map erase_value arguments) index types).
Proof. induction types; cbn [receive]; follow. Qed.
Hint Extern 0 (follows _ (receive _ _ _ _) _) => apply follows_receive : follows.

Lemma follows_store_slots pointer slots : forall address,
  follows (fun a => a) (store_slots prog address pointer slots)
    (@store_slots none E prog address tt (erase_slots slots)).
Proof.
  induction slots as [|[ty v] slots IH]; intros; cbn [store_slots erase_slots map fst snd]; [follow|].
  rewrite erase_slot_size. destruct v; cbn [erase_value]; follow.
Qed.
Hint Extern 0 (follows _ (store_slots _ _ _ _) _) => apply follows_store_slots : follows.

Lemma follows_begin_on_top a o bytes size_tag size_tag0 :
  follows (fun a => a) (begin_on_top prog a o bytes size_tag)
    (begin_on_top prog (erase_activation a) o bytes size_tag0).
Proof. unfold begin_on_top. change (next_place prog (erase_activation a) o) with (next_place prog a o). follow. Qed.
Hint Extern 0 (follows _ (begin_on_top _ _ _ _ _) _) => apply follows_begin_on_top : follows.

Lemma follows_pass_varargs callee types arguments :
  follows erase_activation (pass_varargs prog callee types arguments)
    (pass_varargs prog (erase_activation callee) types (map erase_value arguments)).
Proof.
  unfold pass_varargs. cbn [running erase_activation]. destruct (varargs _); [|follow].
  apply (follows_bind (map erase_value)); [follow | intro]. rewrite erase_combine, erase_slots_size. follow.
Qed.
Hint Extern 0 (follows _ (pass_varargs _ _ _ _) _) => apply follows_pass_varargs : follows.

Lemma follows_call_host call operands :
  follows erase_value (call_host prog call operands) (call_host prog call (map erase_value operands)).
Proof.
  unfold call_host. set (e := fun input : argument * list V => (fst input, map untag (snd input))).
  apply (follows_bind (map e)).
  - rewrite <- (map_id (positions _ _)) at 2. apply follows_map_each. intros p. rewrite !erase_operand.
    unfold gather_one. follow; unfold e; cbn; now rewrite !map_map.
  - intros inputs. rewrite (map_map e fst). apply (follows_bind (fun a => a)); [follow | intros touches].
    apply (follows_bind untag); [apply follows_ask; intro; now destruct (usual _ _) | intros t].
    apply (follows_bind (fun a => a)); [follow | intros answer]. apply (follows_bind (fun a => a)); [|follow].
    destruct (find _ _); [|follow]. rewrite erase_operand.
    replace (map (fun b => (b, untag t)) _) with (erase_bytes (map (fun b => (b, t)) (reply_bytes answer)))
      by apply map_map.
    follow.
Qed.
Hint Extern 0 (follows _ (call_host _ _ _) _) => apply follows_call_host : follows.

Lemma follows_token_for a site : follows (fun a => a) (token_for a site) (token_for (erase_activation a) site).
Proof.
  unfold token_for. cbn [jump_points erase_activation].
  rewrite (find_map erase_point (fun point => Nat.eqb (jump_site point) site)) by reflexivity.
  destruct (find _ _); [follow|]. intros m log. now exists log.
Qed.
Hint Extern 0 (follows _ (token_for _ _) _) => apply follows_token_for : follows.

Lemma follows_begin_unless_alive a o :
  follows erase_activation (begin_unless_alive prog a o) (begin_unless_alive prog (erase_activation a) o).
Proof. unfold begin_unless_alive. change (object_of (erase_activation a) o) with (object_of a o). follow. Qed.
Hint Extern 0 (follows _ (begin_unless_alive _ _ _) _) => apply follows_begin_unless_alive : follows.

Lemma follows_end_if_alive a o :
  follows erase_activation (end_if_alive prog a o) (end_if_alive prog (erase_activation a) o).
Proof. unfold end_if_alive. change (object_of (erase_activation a) o) with (object_of a o). follow. Qed.
Hint Extern 0 (follows _ (end_if_alive _ _ _) _) => apply follows_end_if_alive : follows.

Lemma follows_pointer_to number : follows (fun r => (fst r, tt)) (pointer_to number) (@pointer_to none E number).
Proof. unfold pointer_to. follow. Qed.
Hint Extern 0 (follows _ (pointer_to _) _) => apply follows_pointer_to : follows.

Lemma follows_place_frame f from : follows (fun a => a) (place_frame prog f from) (@place_frame none E prog f from).
Proof. unfold place_frame. follow. Qed.
Hint Extern 0 (follows _ (place_frame _ _ _) _) => apply follows_place_frame : follows.

Lemma follows_abandon all :
  follows (fun a => a) (for_each all end_objects) (for_each (map erase_activation all) end_objects).
Proof. apply follows_for_each. follow. Qed.
Hint Extern 0 (follows _ (for_each _ end_objects) _) => apply follows_abandon : follows.

Lemma chosen_follows c r act :
  choose_rule prog c = Some (r, act) ->
  exists act0, choose_rule prog (erase_configuration c) = Some (r, act0) /\ follows erase_configuration act act0.
Proof.
  intros H. rule_cases H; unfold erase_configuration at 1;
    cbn [focus pending current callers erase_control map erase_frame erase_value choose_rule evaluate leaf deliver apply
         apply_fixed apply_1 finish execute];
    unfold go_on; rewrite ?map_snoc, ?erase_variable;
    try change (body_of prog (erase_activation ?a)) with (body_of prog a);
    repeat (rewrite ?erase_jump; match goal with H : _ = _ |- _ => rewrite H end);
    (eexists; split; [reflexivity|]); unfold address_of, long_jump, give; follow;
    try (unfold erase_configuration; cbn [focus pending current callers];
         now rewrite ?erase_set_variable, ?erase_add_jump_point, ?erase_followed_by, ?erase_after_break,
           ?erase_after_continue);
    try match goal with
    | |- _ = option_map _ (find_landing _ _ _ _ _) => apply (erase_find_landing _ _ [])
    | |- _ = option_map (fun a => a) ?maybe => now destruct maybe
    | |- context [hd_error ?s] => now destruct s
    | |- context [tl ?s] => now destruct s
    end.
Qed.

Theorem run_follows c m steps : run prog c m steps ->
  forall log, exists steps0, run prog (erase_configuration c) (erase_machine log m) steps0 /\
    without_questions steps0 = erase_run steps.
Proof.
  induction 1 as [| c m r o m' H | c m r c' m' rest H _ IH]; intros log; [exists []; split; constructor | ..];
    apply step_chosen in H as (act & (act0 & Hchosen & Hfollows)%chosen_follows & Hact);
    specialize (Hfollows m log); rewrite <- Hact in Hfollows;
    assert (Hstep : step prog (erase_configuration c) (erase_machine log m) r (act0 (erase_machine log m)))
      by (apply step_function_sound; unfold step_function; now rewrite Hchosen).
  - destruct o; try (exists []; split; now constructor); destruct Hfollows as [[=] | (log' & Hact0)];
      rewrite Hact0 in Hstep; (eexists; split; [apply run_ends, Hstep | reflexivity]).
  - destruct Hfollows as (log' & Hact0). rewrite Hact0 in Hstep. destruct (IH log') as (rest0 & Hrun & Hrest).
    eexists. split; [eapply run_goes_on; eassumption|]. cbn. f_equal. exact Hrest.
Qed.

End Transparency.
