(** A big-step account of the fragment under [sif], and the proof that every finished run of the step relation has one.
    It serves only the proof of noninterference, whose statement does not mention it. *)

From TaggedC Require Import Step Secrecy StepCorrect Invariants Mirror.

Section BigStep.
Context (config : flows) {E : Environment} (prog : program).

#[local] Hint Extern 0 Policy => exact (sif config) : typeclass_instances.

(** What the fragment can read or change. *)
Record view := View { own : activation; bytes : store cell; alive : list object; rights : context }.

Definition view_of (a : activation) (m : machine) : view := View a (memory m) (live m) (pc m).

Definition with_rights (v : view) (new : context) : view := View (own v) (bytes v) (alive v) new.

Definition tagged := (Z * influence)%type.

Definition address_in (v : view) (number : option nat) : option tagged :=
  match number with
  | Some number =>
      option_map (fun o => (start o, pointer_tag (born_with o))) (find (fun o => Nat.eqb (serial o) number) (alive v))
  | None => Some (0, clean)
  end.

Definition coalesced (ts : list influence) : influence :=
  if forallb (same_value (hd clean ts)) ts then hd clean ts else fold_right both clean ts.

Definition loaded (v : view) (ty : scalar) (p : Z) (tp : influence) : option tagged :=
  let found := cells (bytes v) (word p) (Z.to_nat (scalar_size ty)) in
  option_map (pair (wrap ty (decode (map byte found)))) (read_through tp (coalesced (map byte_tag found))).

(** The operators that change nothing. *)
Definition compute (op : operator) (operands : list tagged) (v : view) : option tagged :=
  match op, operands with
  | OConst n, [] => Some (n, clean)
  | OPrivate x, [] => match variable (own v) x with Scalar n t => Some (n, t) | _ => None end
  | OGlobal g, [] => address_in v (Some g)
  | OObject o, [] => address_in v (object_of (own v) o)
  | OLoad (TScalar ty), [(p, tp)] => loaded v ty p tp
  | OUnary op ty, [(n, t)] => Some (unary op ty n, t)
  | OCast from to, [(n, t)] => Some (convert from to n, t)
  | OField _ offset, [(n, t)] => Some (word (n + offset), t)
  | OBinary op ty, [(n1, t1); (n2, t2)] => option_map (fun n => (n, binop_rule op t1 t2)) (binary op ty n1 n2)
  | _, _ => None
  end.

Definition stored (v : view) (address : Z) (tp : influence) (content : list Z) (t : influence) : option view :=
  let found := cells (bytes v) address (length content) in
  option_map (fun t' => View (own v) (write (bytes v) address content t' (map location found)) (alive v) (rights v))
    (store_rule config (rights v) tp (map byte_tag found) t (map location found)).

Inductive applies : operator -> list tagged -> view -> tagged -> view -> Prop :=
  | computes op operands v result : compute op operands v = Some result -> applies op operands v result v
  | assigns x n t old told v :
      variable (own v) x = Scalar old told ->
      sticky (rights v) || covered config (deciding (rights v)) (taint told) = true ->
      applies (OAssign x) [(n, t)] v (n, under (rights v) t)
        (View (set_variable (own v) x (Scalar n (under (rights v) t))) (bytes v) (alive v) (rights v))
  | stores ty p tp n t v v' :
      stored v (word p) tp (encode (Z.to_nat (size_of ty)) n) t = Some v' ->
        applies (OStore ty) [(p, tp); (n, t)] v (n, t) v'.

Inductive evaluates : expr -> view -> tagged -> view -> Prop :=
  | evaluates_0 op v r v' : applies op [] v r v' -> evaluates (Expr op []) v r v'
  | evaluates_1 op e v r1 v1 r v' : evaluates e v r1 v1 -> applies op [r1] v1 r v' -> evaluates (Expr op [e]) v r v'
  | evaluates_2 op e1 e2 v r1 v1 r2 v2 r v' :
      evaluates e1 v r1 v1 -> evaluates e2 v1 r2 v2 -> applies op [r1; r2] v2 r v' ->
        evaluates (Expr op [e1; e2]) v r v'.

(** The condition of a branch, and its two ways. *)
Definition ways (st : stmt) : option (expr * stmt * stmt) :=
  match st with
  | SIf e yes no _ => Some (e, yes, no)
  | SLoop _ e body next _ => Some (e, SSeq [body; next; st], SSeq [])
  | _ => None
  end.

Inductive executes : list label -> stmt -> view -> view -> Prop :=
  | executes_expr open e v r v' : evaluates e v r v' -> executes open (SExpr e) v v'
  | executes_skip open v : executes open (SSeq []) v v
  | executes_seq open st rest v v1 v' :
      executes open st v v1 -> executes open (SSeq rest) v1 v' -> executes open (SSeq (st :: rest)) v v'
  | executes_join open l st rest v v1 v' :
      ~ In l open -> executes (l :: open) st v v1 ->
        executes open (SSeq rest) (with_rights v1 (join_at (rights v1) l)) v' ->
      executes open (SSeq (st :: SJoin l :: rest)) v v'
  | executes_branch open l st e yes no v n t v1 v' :
      ways st = Some (e, yes, no) -> evaluates e v (n, t) v1 ->
      executes (l :: open) (if n =? 0 then no else yes) (with_rights v1 (split (rights v1) (Some l) (taint t))) v' ->
      executes (l :: open) st v v'.

(** ** The primitive actions, as they change a view *)

Lemma pointer_to_view a number m p m' :
  pointer_to number m = Ok p m' -> m' = m /\ address_in (view_of a m) number = Some p.
Proof.
  unfold pointer_to, the_object. destruct number; intros H; succeeded; [|auto]. cbn [address_in view_of alive].
  match goal with H : find _ _ = _ |- _ => now rewrite H end.
Qed.

Lemma only_asked_view a m m' : only_asked m m' -> view_of a m' = view_of a m.
Proof. unfold view_of. now intros (-> & -> & _ & -> & _). Qed.

Lemma coalesce_view a ts m t m' : coalesce ts m = Ok t m' -> t = coalesced ts /\ view_of a m' = view_of a m.
Proof. unfold coalesce, coalesced. cbn -[same_value]. destruct (forallb _ _); now intros [= <- <-]. Qed.

Lemma load_view a ty p tp m value m' : load_scalar (word p) tp ty m = Ok value m' ->
  view_of a m' = view_of a m /\ exists n t, value = Scalar n t /\ loaded (view_of a m) ty p tp = Some (n, t).
Proof.
  unfold load_scalar, load_bytes, require_mapped, loaded. cbn [bytes view_of]. intros H. succeeded.
  match goal with H : coalesce _ _ = _ |- _ => apply (coalesce_view a) in H as [-> <-] end.
  match goal with H : ask _ _ = _ |- _ => apply ask_ok in H as [Hdecide <-%(only_asked_view a)] end.
  split; [reflexivity|]. do 2 eexists. split; [reflexivity|]. cbn -[read_through coalesced cells] in Hdecide |- *.
  destruct (read_through _ _); [now injection Hdecide as -> _ | discriminate].
Qed.

Lemma store_view a address tp content t m u m' :
  store_bytes prog address tp content t m = Ok u m' -> stored (view_of a m) address tp content t = Some (view_of a m').
Proof.
  unfold store_bytes, require_mapped, stored. intros H. succeeded.
  match goal with H : ask _ _ = _ |- _ => apply ask_ok in H as (Hdecide & Hmem & Hlive & _ & Hpc & _) end.
  unfold view_of. cbn -[store_rule] in *. rewrite Hmem, Hlive, Hpc.
  destruct (store_rule _ _ _ _ _ _); [now injection Hdecide as <- _ | discriminate].
Qed.

(** ** From small steps to big ones *)

Context (final : view) (s : list caller).

(** Within so many steps the activation has nothing left to do, and has the view [final]. *)
Inductive ends : nat -> configuration -> machine -> Prop :=
  | ends_now fuel a m s' : view_of a m = final -> ends fuel ⟨Done, [], a, s'⟩ m
  | ends_later fuel c m r act c' m' :
      choose_rule prog c = Some (r, act) -> act m = Ok c' m' -> ends fuel c' m' -> ends (S fuel) c m.

Lemma ends_with_more fuel c m : ends fuel c m -> ends (S fuel) c m.
Proof. induction 1; [now constructor | econstructor; eassumption]. Qed.

Lemma ends_step fuel c m : ends fuel c m ->
  match choose_rule prog c with
  | Some (_, act) => exists c' m', act m = Ok c' m' /\ ends fuel c' m'
  | None => focus c = Done /\ pending c = []
  end.
Proof. destruct 1 as [|? ? ? ? ? ? ? -> ? ?]; [now split | eauto using ends_with_more]. Qed.

Ltac simplify_choice H :=
  cbn [choose_rule evaluate leaf deliver apply apply_fixed apply_1 apply_2 finish execute proceed go_on is_strict app go
       branch cast followed_by focus] in H.

(** Takes one step of the run in [H]. *)
Ltac advance H :=
  apply ends_step in H; simplify_choice H;
  try match type of H with context [match variable ?a ?x with _ => _ end] => destruct (variable a x) eqn:? end;
  try (now destruct H);
  let Hact := fresh "Hact" in destruct H as (? & ? & Hact & H); unfold address_of, give in Hact; succeeded.

(** Under [sif], most questions are answered by computing. *)
Ltac answered :=
  repeat match goal with
  | H : ask _ _ = Ok _ _ |- _ => injection H as <- <-
  | H : ask_pc _ _ = Ok _ _ |- _ => injection H as _ <-
  | H : location_at _ _ = Ok _ _ |- _ => injection H as <- <-
  end.

Definition gives (how : tagged -> view -> Prop) fuel k : Prop :=
  exists n t a' m', how (n, t) (view_of a' m') /\ ends fuel ⟨Value (Scalar n t), k, a', s⟩ m'.

Lemma gives_computed op operands a m fuel k n t m' :
  ends fuel ⟨Value (Scalar n t), k, a, s⟩ m' -> view_of a m' = view_of a m ->
    compute op operands (view_of a m) = Some (n, t) ->
  gives (applies op operands (view_of a m)) fuel k.
Proof. intros H Hview Hcompute. exists n, t, a, m'. rewrite Hview. split; [now constructor | assumption]. Qed.

Lemma apply_0_ends op fuel k a m : arity op = Some 0%nat ->
  ends fuel ⟨Evaluate (Expr op []), k, a, s⟩ m -> gives (applies op [] (view_of a m)) fuel k.
Proof.
  intros Harity H. destruct op as [| | | | | | | |[]| | | | | | | | | | | | | | | | | | |]; try discriminate Harity;
    advance H; answered;
    try match goal with H : pointer_to _ _ = Ok ?p _ |- _ => apply (pointer_to_view a) in H as [-> ?]; destruct p end;
    (eapply gives_computed; [eassumption | reflexivity | try easy]).
  cbn [compute own view_of]. match goal with H : variable _ _ = _ |- _ => now rewrite H end.
Qed.

Lemma apply_1_ends op fuel n t k a m : arity op = Some 1%nat ->
  ends fuel ⟨Value (Scalar n t), Operands op [] [] :: k, a, s⟩ m -> gives (applies op [(n, t)] (view_of a m)) fuel k.
Proof.
  intros Harity H. destruct op as [| | | | | | | |[]| | | |[] []| | | | | | | | | | | | | | |]; try discriminate Harity;
    advance H;
    try solve [answered; eapply gives_computed; [eassumption | reflexivity | reflexivity]].
  - match goal with H : ask _ _ = _ |- _ => apply ask_ok in H as (Hdecide & Hmem & Hlive & _ & Hpc & _) end.
    cbn -[covered deciding under] in Hdecide. destruct (_ || _) eqn:Hallowed; [|discriminate].
    injection Hdecide as <- _.
    do 4 eexists. split; [|eassumption]. unfold view_of at 2. rewrite Hmem, Hlive, Hpc.
    eapply (assigns _ _ _ _ _ (view_of a m)); eassumption.
  - match goal with H : load_scalar _ _ _ _ = _ |- _ => apply (load_view a) in H as (? & ? & ? & -> & ?) end.
    eapply gives_computed; eassumption.
Qed.

Lemma apply_2_ends op fuel n1 t1 n2 t2 k a m : arity op = Some 2%nat ->
  ends fuel ⟨Value (Scalar n2 t2), Operands op [Scalar n1 t1] [] :: k, a, s⟩ m ->
  gives (applies op [(n1, t1); (n2, t2)] (view_of a m)) fuel k.
Proof.
  intros Harity H. destruct op as [| | | | | | | |[]| | | | | | | | | | | | | | | | | | |]; try discriminate Harity;
    advance H.
  - do 4 eexists. split; [|eassumption]. eapply stores, store_view. eassumption.
  - answered. eapply gives_computed; [eassumption | reflexivity |]. cbn [compute].
    match goal with H : binary _ _ _ _ = _ |- _ => now rewrite H end.
Qed.

Lemma expression_ends e : simple e -> forall fuel k a m,
  ends fuel ⟨Evaluate e, k, a, s⟩ m -> gives (evaluates e (view_of a m)) fuel k.
Proof.
  induction 1 as [op Harity | op e Harity _ IH | op e1 e2 Harity _ IH1 _ IH2]; intros fuel k a m H.
  - apply apply_0_ends in H as (n & t & a' & m' & ? & H); [|assumption]. exists n, t, a', m'. eauto using evaluates.
  - advance H. apply IH in H as (? & ? & ? & ? & ? & H).
    apply apply_1_ends in H as (n & t & a' & m' & ? & H); [|assumption]. exists n, t, a', m'. eauto using evaluates.
  - advance H. apply IH1 in H as (? & ? & ? & ? & ? & H).
    apply ends_step in H. cbn [choose_rule deliver] in H. unfold go_on in H.
    replace (is_strict op) with true in H by now destruct op. destruct H as (? & ? & [= <- <-] & H).
    apply IH2 in H as (? & ? & ? & ? & ? & H).
    apply apply_2_ends in H as (n & t & a' & m' & ? & H); [|assumption]. exists n, t, a', m'. eauto using evaluates.
Qed.

Definition completes open st v fuel k : Prop :=
  exists a' m', executes open st v (view_of a' m') /\ ends fuel ⟨Done, k, a', s⟩ m'.

Definition adequate open st : Prop :=
  forall fuel k a m, ends fuel ⟨Execute st, k, a, s⟩ m -> completes open st (view_of a m) fuel k.

Lemma rest_ends open rest fuel k a m :
  adequate open (SSeq rest) -> ends fuel ⟨Done, followed_by rest k, a, s⟩ m ->
    completes open (SSeq rest) (view_of a m) fuel k.
Proof.
  intros IH H. destruct rest; [exists a, m; split; [constructor | assumption]|].
  apply IH. inversion_clear H as [|? ? ? ? ? ? ? Hchosen]. injection Hchosen as <- <-.
  econstructor; [reflexivity | eassumption..].
Qed.

Lemma loop_ends open l e body next :
  simple e -> adequate (l :: open) body -> adequate (l :: open) next ->
  let loop := SLoop true e body next (Some l) in
  forall fuel k a m, ends fuel ⟨Evaluate e, InHead loop :: k, a, s⟩ m ->
    completes (l :: open) loop (view_of a m) fuel k.
Proof.
  intros He Hbody Hnext loop. subst loop.
  induction fuel as [|fuel IH]; intros k a m H; [inversion H|].
  apply (expression_ends e He) in H as (n & t & a1 & m1 & Hcondition & H).
  inversion H as [|? ? ? ? ? ? ? Hchosen Hact Hrest]. subst. simplify_choice Hchosen.
  destruct (n =? 0) eqn:Hn; injection Hchosen as <- <-; injection Hact as <- <-.
  - do 2 eexists. split; [|apply ends_with_more, Hrest].
    eapply executes_branch; [reflexivity | eassumption |]. rewrite Hn. apply executes_skip.
  - apply Hbody in Hrest as (? & ? & Hround & Hrest). advance Hrest. apply Hnext in Hrest as (? & ? & ? & Hrest).
    advance Hrest.
    apply IH in Hrest as (a' & m' & ? & Hrest). exists a', m'. split; [|now apply ends_with_more].
    eapply executes_branch; [reflexivity | eassumption |]. rewrite Hn.
    eapply executes_seq; [exact Hround|]. repeat (eapply executes_seq; [eassumption|]). constructor.
Qed.

Lemma statement_ends open st : structured open st -> adequate open st.
Proof.
  induction 1 as [open e He | open | open st rest _ IH _ IHrest | open l st rest Hl _ IH _ IHrest
                 | open l e yes no He _ IHyes _ IHno | open l e body next He _ IHbody _ IHnext];
    intros fuel k a m H; advance H.
  - apply (expression_ends e He) in H as (? & ? & ? & ? & ? & H). advance H. do 2 eexists. eauto using executes_expr.
  - do 2 eexists. eauto using executes_skip.
  - apply IH in H as (? & ? & ? & H). apply (rest_ends _ _ _ _ _ _ IHrest) in H as (a' & m' & ? & H).
    exists a', m'. eauto using executes_seq.
  - apply IH in H as (? & ? & ? & H). advance H. advance H. answered.
    apply (rest_ends _ _ _ _ _ _ IHrest) in H as (a' & m' & Hrest & H).
    exists a', m'. split; [|assumption]. eapply executes_join; [assumption | eassumption | exact Hrest].
  - apply (expression_ends e He) in H as (n & t & ? & ? & ? & H). apply ends_step in H. simplify_choice H.
    destruct (n =? 0) eqn:Hn; destruct H as (? & ? & [= <- <-] & H); [apply IHno in H | apply IHyes in H];
      destruct H as (a' & m' & Hway & H); exists a', m'; (split; [|assumption]);
      (eapply executes_branch; [reflexivity | eassumption | rewrite Hn; exact Hway]).
  - now apply loop_ends.
Qed.

Lemma run_ends_in steps : forall c m r a' m',
  run prog c m (steps ++ [(r, Ok ⟨Done, [], a', s⟩ m')]) -> view_of a' m' = final -> exists fuel, ends fuel c m.
Proof.
  induction steps as [|first steps IH]; intros c m r a' m' H Hfinal; inversion H; subst;
    try (now destruct steps);
    match goal with H : step _ _ _ _ _ |- _ => apply step_chosen in H as (act & ? & ?%eq_sym) end.
  - exists 1%nat. econstructor; [eassumption.. | now constructor].
  - edestruct IH as [fuel ?]; [eassumption.. |]. exists (S fuel). econstructor; eassumption.
Qed.

End BigStep.

Theorem finished_runs_execute config {E : Environment} prog open st a m a' m' :
  structured open st -> finishes config prog st a m a' m' ->
    executes config open st (view_of config a m) (view_of config a' m').
Proof.
  intros Hst (s & steps & r & H). eapply run_ends_in in H as [fuel H]; [|reflexivity].
  apply (statement_ends _ _ _ _ _ _ Hst) in H as (a1 & m1 & ? & H). inversion H; [congruence | discriminate].
Qed.
