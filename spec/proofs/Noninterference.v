(** Termination-insensitive noninterference of strict [sif], on the big-step account of the fragment.

    While the secret has not decided the way, two runs go in lockstep.
    Where it has, each changes only what is secret. *)

From Coq Require Import Lia.
From TaggedC Require Import Secrecy SetFacts StoreFacts BigStep.

Section Noninterference.
Context (config : flows) {E : Environment} (prog : program) (secret : place).
Hypotheses (Hstrict : strict config = true) (Hnever : never_declassifies config).

#[local] Hint Extern 0 Policy => exact (sif config) : typeclass_instances.

Notation view := (view config).
Notation rights := (rights config).
Notation secret_tag := (is_secret secret).
Notation alike := (alike secret).

Definition secret_pc (pc : context) : bool := member secret (deciding pc).

Lemma secret_under pc t : secret_tag (under pc t) = secret_tag t || secret_pc pc.
Proof. apply member_union. Qed.

Lemma covered_secret control held : covered config control held = true -> member secret control = true ->
  member secret held = true.
Proof. unfold covered. rewrite Hstrict. apply subset_member. Qed.

(** ** [indistinguishable] is symmetric and transitive *)

Record low (v1 v2 : view) : Prop := {
  low_variables : forall x, alike_values config secret (variable (own _ v1) x) (variable (own _ v2) x);
  low_cells : forall x, alike_cells config secret (lookup (bytes _ v1) x) (lookup (bytes _ v2) x);
  low_objects : objects (own _ v1) = objects (own _ v2);
  low_alive : alive _ v1 = alive _ v2;
  low_pointers : forall o, In o (alive _ v1) -> cleared (pointer_tag (born_with o)) = [] }.

Lemma alike_sym l r : alike l r -> alike r l.
Proof. intros (? & ? & H & Heq). repeat split; auto. rewrite <- H. intros. symmetry. auto. Qed.

Lemma alike_trans l m r : alike l m -> alike m r -> alike l r.
Proof. intros (? & _ & H & Heq) (_ & ? & H' & Heq'). repeat split; try congruence. intros.
  rewrite Heq, Heq'; congruence. Qed.

Lemma alike_secrets l r : cleared (snd l) = [] -> cleared (snd r) = [] -> secret_tag (snd l) = true ->
  secret_tag (snd r) = true -> alike l r.
Proof. repeat split; congruence. Qed.

Lemma low_sym v1 v2 : low v1 v2 -> low v2 v1.
Proof.
  intros [Hvariables Hcells ? Halive]. split; auto; [| | now rewrite <- Halive]; intros x.
  - specialize (Hvariables x). destruct (variable (own _ v1) x), (variable (own _ v2) x); try easy. now apply alike_sym.
  - destruct (Hcells x). split; [now apply alike_sym | auto].
Qed.

Lemma low_trans v1 v2 v3 : low v1 v2 -> low v2 v3 -> low v1 v3.
Proof.
  intros [Hv Hc] [Hv' Hc']. split; auto; try congruence; intros x.
  - specialize (Hv x). specialize (Hv' x).
    destruct (variable (own _ v1) x), (variable (own _ v2) x), (variable (own _ v3) x); try easy.
    eapply alike_trans; eassumption.
  - destruct (Hc x), (Hc' x). split; [eapply alike_trans; eassumption | congruence].
Qed.

Lemma low_left v1 v2 : low v1 v2 -> low v1 v1.
Proof. eauto using low_trans, low_sym. Qed.

Lemma low_right v1 v2 : low v1 v2 -> low v2 v2.
Proof. eauto using low_trans, low_sym. Qed.

Lemma low_with_rights v1 v2 pc1 pc2 : low v1 v2 -> low (with_rights _ v1 pc1) (with_rights _ v2 pc2).
Proof. intros []. now split. Qed.

(** ** Operators *)

Lemma coalesced_tag ts : Forall (fun t => cleared t = []) ts ->
  cleared (coalesced config ts) = [] /\ secret_tag (coalesced config ts) = existsb secret_tag ts.
Proof.
  intros H. unfold coalesced. destruct (forallb _ _) eqn:Hsame.
  - destruct H as [|first ts Hfirst _]; [now split|]. split; [assumption|]. cbn [hd existsb forallb] in *.
    apply andb_prop in Hsame as [_ Hsame]. destruct (secret_tag first) eqn:Hsecret; [reflexivity|].
    induction ts as [|t ts IH]; [reflexivity|]. apply andb_prop in Hsame as [[[Ht _]%andb_prop _]%andb_prop Hsame].
    cbn [existsb]. unfold is_secret at 1. rewrite <- (same_set_member secret _ _ Ht). fold (secret_tag first).
    rewrite Hsecret. now apply IH.
  - clear Hsame. induction H as [|t ts Ht _ [IH1 IH2]]; [now split|]. cbn [fold_right existsb both cleared].
    rewrite Ht, IH1, <- IH2. split; [reflexivity | apply member_union].
Qed.

Lemma loaded_tag v ty p tp n t : low v v -> cleared tp = [] -> loaded config v ty p tp = Some (n, t) ->
  let found := cells (bytes _ v) (word p) (Z.to_nat (scalar_size ty)) in
  n = wrap ty (decode (map byte found)) /\ cleared t = [] /\
    secret_tag t = existsb secret_tag (map byte_tag found) || secret_tag tp.
Proof.
  intros Hv Htp H found. unfold loaded, read_through in H. fold found in H.
  destruct (existsb _ (watched tp)); [discriminate|].
  injection H as <- <-. destruct (coalesced_tag (map byte_tag found)) as [Hcleared <-].
  { subst found. generalize (word p). induction (Z.to_nat _); constructor; [apply Hv | auto]. }
  unfold is_secret. cbn [both cleared taint]. rewrite Htp, without_nothing, member_union. repeat split. exact Hcleared.
Qed.

Lemma cells_alike v1 v2 count : low v1 v2 -> forall address,
  let found v := cells (bytes _ v) address count in
  map location (found v1) = map location (found v2) /\
  existsb secret_tag (map byte_tag (found v1)) = existsb secret_tag (map byte_tag (found v2)) /\
  (existsb secret_tag (map byte_tag (found v1)) = false -> map byte (found v1) = map byte (found v2)).
Proof.
  intros H. induction count as [|count IH]; intros address; [easy|]. cbn [cells map existsb].
  destruct (IH (address + 1)) as (Hsites & Hsecret & Hbytes), (low_cells _ _ H address)
    as [(_ & _ & Hfirst & Hbyte) Hsite].
  cbn [fst snd] in *. repeat split; [f_equal; assumption.. | intros []%orb_false_elim; f_equal; auto].
Qed.

Lemma address_alike v1 v2 number r1 r2 :
  low v1 v2 -> address_in config v1 number = Some r1 -> address_in config v2 number = Some r2 -> alike r1 r2.
Proof.
  intros H. destruct number; cbn [address_in]; [|now intros [= <-] [= <-]]. rewrite <- (low_alive _ _ H).
  destruct (find _ _) eqn:Hfound; [|discriminate]. apply find_some in Hfound as [?%(low_pointers _ _ H) _].
  now intros [= <-] [= <-].
Qed.

Lemma binop_tag op l r : cleared l = [] -> cleared r = [] ->
  cleared (binop_rule op l r) = [] /\ secret_tag (binop_rule op l r) = secret_tag l || secret_tag r.
Proof. intros Hl Hr. destruct op;
    (split; [cbn [binop_rule both also cleared]; now rewrite ?Hl, ?Hr | apply member_union]). Qed.

Lemma compute_alike op operands1 operands2 v1 v2 r1 r2 :
  low v1 v2 -> Forall2 alike operands1 operands2 ->
  compute config op operands1 v1 = Some r1 -> compute config op operands2 v2 = Some r2 -> alike r1 r2.
Proof.
  intros H Hoperands.
  destruct Hoperands as [|[n1 t1] [n2 t2] ? ? (? & ? & Hsame & Hequal)
    [|[n3 t3] [n4 t4] ? ? (? & ? & Hsame' & Hequal') [|]]];
    destruct op as [| | | | | | | |[]| | | | | | | | | | | | | | | | | | |]; try discriminate; cbn [compute fst snd] in
      *;
    try solve [intros [= <-] [= <-]; repeat split; auto; cbn [fst snd]; intros; now rewrite Hequal].
  - pose proof (low_variables _ _ H x) as Hx. destruct (variable (own _ v1) x), (variable (own _ v2) x); try easy.
    now intros [= <-] [= <-].
  - unfold object_of. rewrite (low_objects _ _ H). now apply address_alike.
  - now apply address_alike.
  - destruct r1 as [m1 u1], r2 as [m2 u2].
    intros (-> & ? & Hu1)%loaded_tag (-> & ? & Hu2)%loaded_tag; eauto using low_left, low_right.
    destruct (secret_tag t1) eqn:Ht1; rewrite <- Hsame in Hu2; rewrite ?orb_true_r, ?orb_false_r in *;
      [now apply alike_secrets|].
    rewrite <- Hequal in * by reflexivity.
    destruct (cells_alike v1 v2 (Z.to_nat (scalar_size s)) H (word n1)) as (_ & Hsecret & Hbytes).
    repeat split; cbn [fst snd]; try congruence. intros. do 2 f_equal. apply Hbytes. congruence.
  - destruct (binary op ty n1 n3) eqn:H13, (binary op ty n2 n4) eqn:H24; try discriminate. intros [= <-] [= <-].
    destruct (binop_tag op t1 t3) as [? Hl], (binop_tag op t2 t4) as [? Hr]; auto.
    repeat split; cbn [fst snd]; try congruence. rewrite Hl. intros [->%Hequal ->%Hequal']%orb_false_elim. congruence.
Qed.

Lemma variable_set a x new y : variable (set_variable a x new) y = if Nat.eqb x y then new else variable a y.
Proof.
  unfold variable. cbn [variables set_variable]. generalize (variables a). revert y.
  induction x as [|x IH]; intros [|y] table; cbn [set_nth nth Nat.eqb]; rewrite ?IH; destruct table; try reflexivity;
    now destruct y.
Qed.

(** What a store does to each byte. The new tag is secret if anything that went into the store is. *)
Lemma stored_cells v address tp content t v' :
  stored config v address tp content t = Some v' -> sticky (rights v) = false -> cleared t = [] ->
  let range x := address <= x < address + Z.of_nat (length content) in
  let sites := map location (cells (bytes _ v) address (length content)) in
  own _ v' = own _ v /\ alive _ v' = alive _ v /\
  forall x, let old := lookup (bytes _ v) x in let new := lookup (bytes _ v') x in
    location new = location old /\ (~ range x -> new = old) /\
    (range x ->
       byte new = nth (Z.to_nat (x - address)) content 0 /\ cleared (byte_tag new) = [] /\
       secret_tag (byte_tag new) =
         secret_tag t || (secret_tag tp || secret_pc (rights v)) || member secret
           (sources_in config (set_of (flat_map gate_here sites))) /\
       (secret_tag tp || secret_pc (rights v) = true -> secret_tag (byte_tag old) = true)).
Proof.
  unfold stored, store_rule, pass. intros H Hsticky Ht. destruct (forallb _ _) eqn:Hall; [|discriminate].
  destruct (existsb _ _); [discriminate|]. injection H as <-. do 2 (split; [reflexivity|]). intros x. cbn [bytes].
  split; [apply write_keeps_locations; now right|]. split; [apply write_elsewhere|]. intros Hx.
  edestruct (write_here content (bytes _ v) address) as [-> ->]; [exact Hx|]. split; [reflexivity|].
  split; [cbn [cleared written_through under also]; now rewrite Ht|]. split.
  - assert (Hreleased : forall g, flat_map (fun p => declassifies (role_of config p)) g = [])
      by (induction g; cbn; now rewrite ?Hnever).
    unfold is_secret, secret_pc. cbn [taint written_through under also].
    rewrite Hreleased, without_nothing, !member_union.
    f_equal. now destruct (member secret (taint t)), (member secret (taint tp)), (member secret (deciding _)).
  - rewrite <- secret_under. apply covered_secret. rewrite forallb_forall, Hsticky in Hall.
    apply (Hall (byte_tag (lookup (bytes _ v) x), location (lookup (bytes _ v) x))).
    apply (in_cells (bytes _ v)) in Hx. revert Hx. clear. induction (cells _ _ _); cbn; [auto | intros [-> | ?]; auto].
Qed.

Lemma applies_rights op operands v r v' : applies config op operands v r v' -> rights v' = rights v.
Proof.
  destruct 1 as [| |? ? ? ? ? ? ? H]; try reflexivity. unfold stored in H.
  destruct (store_rule _ _ _ _ _ _); now inversion H.
Qed.

Lemma evaluates_rights e v r v' : evaluates config e v r v' -> rights v' = rights v.
Proof. induction 1; match goal with H : applies _ _ _ _ _ _ |- _ => apply applies_rights in H end; congruence. Qed.

Lemma secret_store_confined v address tp content t v' :
  stored config v address tp content t = Some v' -> sticky (rights v) = false -> cleared t = [] ->
  secret_tag tp || secret_pc (rights v) = true -> low v v -> low v v'.
Proof.
  intros H Hsticky Ht Hsecret Hv. destruct (stored_cells _ _ _ _ _ _ H Hsticky Ht) as (Hown & Halive & Hcells).
  split; rewrite ?Hown, ?Halive; try apply Hv. intros x. destruct (Hcells x) as (Hsite & Hout & Hin).
  assert (address <= x < address + Z.of_nat (length content) \/ ~ address <= x < address + Z.of_nat (length content))
    as [(_ & ? & Hnew & Hold)%Hin | ->%Hout] by (clear; lia); [|apply Hv].
  rewrite Hsecret, orb_true_r in Hnew. split; [apply alike_secrets; auto; apply Hv | auto].
Qed.

Definition in_step (v1 v2 : view) : Prop :=
  low v1 v2 /\ sticky (rights v1) = false /\ sticky (rights v2) = false /\
    secret_pc (rights v1) = secret_pc (rights v2).

Lemma stores_alike v1 v2 p1 tp1 p2 tp2 count n1 t1 n2 t2 v1' v2' :
  in_step v1 v2 -> alike (p1, tp1) (p2, tp2) -> alike (n1, t1) (n2, t2) ->
  stored config v1 (word p1) tp1 (encode count n1) t1 = Some v1' ->
    stored config v2 (word p2) tp2 (encode count n2) t2 = Some v2' ->
  low v1' v2'.
Proof.
  intros (H & Hs1 & Hs2 & Hpc) (_ & _ & Htp & Hp) (Hc1 & Hc2 & Ht & Hn) H1 H2. cbn [fst snd] in *.
  destruct (secret_tag tp1) eqn:Hsecret.
  - apply secret_store_confined in H1, H2; rewrite <- ?Htp, ?Hsecret; eauto using low_left, low_right.
    eauto using low_trans, low_sym.
  - rewrite <- Hp in H2 by reflexivity.
    destruct (stored_cells _ _ _ _ _ _ H1 Hs1 Hc1) as (Hown1 & Halive1 & Hcells1).
    destruct (stored_cells _ _ _ _ _ _ H2 Hs2 Hc2) as (Hown2 & Halive2 & Hcells2).
    split; rewrite ?Hown1, ?Hown2, ?Halive1, ?Halive2; try apply H. intros x.
    destruct (Hcells1 x) as (Hsite1 & Hout1 & Hin1), (Hcells2 x) as (Hsite2 & Hout2 & Hin2). rewrite encode_length in *.
    assert (word p1 <= x < word p1 + Z.of_nat count \/ ~ word p1 <= x < word p1 + Z.of_nat count) as [Hx | Hx]
      by (clear; lia);
      [|rewrite Hout1, Hout2 by assumption; apply H].
    destruct (Hin1 Hx) as (Hb1 & ? & Hnew1 & _), (Hin2 Hx) as (Hb2 & ? & Hnew2 & _).
    destruct (cells_alike v1 v2 count H (word p1)) as [Hsites _].
    split; [|etransitivity; [exact Hsite1|]; etransitivity; [apply H | symmetry; exact Hsite2]].
    repeat split; cbn [fst snd]; auto.
    + etransitivity; [exact Hnew1|]. etransitivity; [|symmetry; exact Hnew2]. rewrite Ht, Hsecret, <- Htp, Hpc.
      do 5 f_equal. exact Hsites.
    + intros Hpublic. apply (eq_trans (eq_sym Hnew1)) in Hpublic as [[->%Hn _]%orb_false_elim _]%orb_false_elim.
      exact (eq_trans Hb1 (eq_sym Hb2)).
Qed.

Lemma applies_alike op operands1 operands2 v1 v2 r1 r2 v1' v2' :
  applies config op operands1 v1 r1 v1' -> applies config op operands2 v2 r2 v2' ->
  in_step v1 v2 -> Forall2 alike operands1 operands2 -> alike r1 r2 /\ in_step v1' v2'.
Proof.
  intros H1 H2 Hstep Hoperands.
  enough (alike r1 r2 /\ low v1' v2') as [].
  { split; [assumption|]. split; [assumption|]. rewrite (applies_rights _ _ _ _ _ H1), (applies_rights _ _ _ _ _ H2).
    apply Hstep. }
  pose proof Hstep as (H & _ & _ & Hpc). destruct H1; inversion H2; subst; try discriminate.
  - split; [eapply compute_alike; eassumption | assumption].
  - inversion_clear Hoperands as [|? ? ? ? (? & ? & Hsame & Hequal)]. cbn [fst snd] in *.
    match goal with |- ?result /\ _ => assert result end.
    { repeat split; auto; cbn [fst snd]; rewrite !secret_under; [congruence | intros []%orb_false_elim; auto]. }
    split; [assumption|]. split; try apply H. intros other. cbn [own]. rewrite !variable_set.
    destruct (Nat.eqb x other); [assumption | apply H].
  - inversion_clear Hoperands as [|? ? ? ? ? Hrest]. inversion_clear Hrest. split; [assumption|].
    eapply stores_alike; [exact Hstep | | | eassumption..]; assumption.
Qed.

Lemma evaluates_alike e v1 r1 v1' : evaluates config e v1 r1 v1' -> forall v2 r2 v2',
  evaluates config e v2 r2 v2' -> in_step v1 v2 -> alike r1 r2 /\ in_step v1' v2'.
Proof.
  induction 1 as [| ? ? ? ? ? ? ? _ IH1 | ? ? ? ? ? ? ? ? ? ? _ IH1 _ IH2]; inversion_clear 1; intros Hstep;
    try (edestruct IH1; [eassumption.. |]); try (edestruct IH2; [eassumption.. |]);
    (eapply applies_alike; [eassumption | eassumption | assumption | auto]).
Qed.

(** Under a secret PC tag, nothing public changes. *)
Definition hidden (v : view) : Prop := low v v /\ sticky (rights v) = false /\ secret_pc (rights v) = true.

Lemma applies_confined op operands v r v' :
  applies config op operands v r v' -> hidden v -> Forall2 alike operands operands -> low v v'.
Proof.
  intros [| x n t old told ? Hold Hallowed |] (Hv & Hsticky & Hpc) Hoperands; [assumption | |].
  - inversion_clear Hoperands as [|? ? ? ? [Ht _]]. rewrite Hsticky in Hallowed.
    split; try apply Hv. intros other. cbn [own]. rewrite variable_set.
    destruct (Nat.eqb_spec x other) as [<- | _]; [|apply Hv].
    pose proof (low_variables _ _ Hv x) as Hx. rewrite Hold in *.
    apply alike_secrets; cbn [snd]; [apply Hx | exact Ht | eapply covered_secret; eassumption |].
    now rewrite secret_under, Hpc, orb_true_r.
  - inversion_clear Hoperands as [|? ? ? ? _ Hrest]. inversion_clear Hrest as [|? ? ? ? [Ht _]].
    eapply secret_store_confined; eauto. now rewrite Hpc, orb_true_r.
Qed.

Lemma evaluates_confined e v r v' : evaluates config e v r v' -> hidden v -> low v v'.
Proof.
  assert (Hnext : forall e v r v', evaluates config e v r v' -> hidden v -> alike r r /\ hidden v').
  { clear e v r v'. intros e v r v' H (? & ? & ?).
    destruct (evaluates_alike _ _ _ _ H _ _ _ H) as (? & ? & _); [now split|].
    split; [assumption|]. split; [assumption|]. now rewrite (evaluates_rights _ _ _ _ H). }
  induction 1 as [? ? ? ? H | ? ? ? ? ? ? ? H1 IH1 H | ? ? ? ? ? ? ? ? ? ? H1 IH1 H2 IH2 H]; intros Hv;
    try destruct (Hnext _ _ _ _ H1 Hv) as [? Hv1]; try destruct (Hnext _ _ _ _ H2 Hv1);
    apply applies_confined in H; eauto using low_trans.
Qed.

(** ** Statements *)

Definition pending_at (pc : context) (l : label) : Prop := In (l, secret) (until_join pc).

(** If the secret has decided the way, it was at a branch that joins at one of the [open] labels. *)
Definition tracks (open : list label) (pc : context) : Prop :=
  sticky pc = false /\ ~ In secret (until_return pc) /\ forall l, pending_at pc l -> In l open.

Lemma in_deciding pc : In secret (deciding pc) <-> In secret (until_return pc) \/ exists l, pending_at pc l.
Proof.
  unfold deciding, pending_at. rewrite in_union, in_map_iff. split; (intros [? | H]; [auto | right]).
  - destruct H as ([l ?] & <- & ?). eauto.
  - destruct H as [l ?]. now exists (l, secret).
Qed.

Lemma secret_pc_pending open pc : tracks open pc -> secret_pc pc = true <-> exists l, pending_at pc l.
Proof. intros (_ & ? & _). unfold secret_pc. rewrite member_in, in_deciding. tauto. Qed.

Lemma pending_after_split pc l t l' : sticky pc = false ->
  pending_at (split pc (Some l) (taint t)) l' <-> pending_at pc l' \/ l' = l /\ secret_tag t = true.
Proof.
  unfold split, pending_at, is_secret. intros ->. cbn [until_join]. rewrite in_union, in_map_iff, member_in.
  split; (intros [? | H]; [auto | right]); [now destruct H as (? & [= -> ->] & ?) | destruct H as [-> ?]; eauto].
Qed.

Lemma pending_after_join pc l l' : pending_at (join_at pc l) l' <-> pending_at pc l' /\ l' <> l.
Proof. unfold pending_at. cbn. now rewrite filter_In, negb_true_iff, Nat.eqb_neq. Qed.

Lemma tracks_split open l pc t : tracks (l :: open) pc -> tracks (l :: open) (split pc (Some l) (taint t)).
Proof.
  intros (Hsticky & ? & ?). split; [|split]; [unfold split; now rewrite Hsticky .. |].
  intros l' [? | [-> _]]%pending_after_split; cbn; auto. now apply H0.
Qed.

Lemma tracks_join open l pc : tracks (l :: open) pc -> tracks open (join_at pc l).
Proof. intros (? & ? & H). repeat split; auto. intros l' [[-> | ?]%H ?]%pending_after_join; tauto. Qed.

Lemma tracks_more open l pc : tracks open pc -> tracks (l :: open) pc.
Proof. intros (? & ? & ?). repeat split; cbn; auto. Qed.

Lemma executes_confined open st v v' : executes config open st v v' ->
  tracks open (rights v) -> (exists l, pending_at (rights v) l) -> low v v ->
  low v v' /\ tracks open (rights v') /\
  forall l, (pending_at (rights v) l -> pending_at (rights v') l) /\
            (pending_at (rights v') l -> pending_at (rights v) l \/ hd_error open = Some l).
Proof.
  assert (Hexpr : forall open e v r v', evaluates config e v r v' -> tracks open (rights v) ->
    (exists l, pending_at (rights v) l) ->
    low v v -> low v v').
  { intros * H Htracks Hpending Hv. eapply evaluates_confined; [eassumption|]. split; [assumption|].
    split; [apply Htracks | eapply secret_pc_pending; eassumption]. }
  induction 1 as [open e v r v' H | | open st rest v v1 v' _ IH1 _ IH2 | open l st rest v v1 v' Hl _ IH1 _ IH2
                 | open l st e yes no v n t v1 v' _ H _ IH]; intros Htracks [l0 Hl0] Hv.
  - rewrite (evaluates_rights _ _ _ _ H). eauto 7.
  - auto.
  - destruct IH1 as (Hlow1 & ? & H1); eauto.
    destruct IH2 as (Hlow2 & ? & H2); [assumption | exists l0; now apply H1 | eauto using low_right |].
    split; [eauto using low_trans|]. split; [assumption|]. intros l. specialize (H1 l). specialize (H2 l).
    clear - H1 H2. tauto.
  - destruct IH1 as (Hlow1 & ?%tracks_join & H1); eauto using tracks_more. cbn [BigStep.rights with_rights] in IH2.
    assert (Hsame : forall l', pending_at (join_at (rights v1) l) l' <-> pending_at (rights v) l').
    { intros l'. rewrite pending_after_join. destruct (H1 l') as [Hmore Hless]. split.
      - intros [[? | [= ->]]%Hless ?]; tauto.
      - split; [auto|]. intros ->. now apply Hl, Htracks. }
    destruct IH2 as (Hlow2 & ? & H2);
      [assumption | exists l0; now apply Hsame | eauto using low_right, low_with_rights |].
    split; [eapply low_trans; [exact Hlow1 | destruct Hlow2; now split]|]. split; [assumption|]. intros l'.
    now rewrite <- Hsame.
  - assert (Hlow1 : low v v1) by eauto. cbn [BigStep.rights with_rights] in IH.
    rewrite (evaluates_rights _ _ _ _ H) in IH.
    pose proof (fun l' => pending_after_split (rights v) l t l' (proj1 Htracks)) as Hsplit.
    destruct IH as (Hlow2 & ? & H2);
      [now apply tracks_split | exists l0; apply Hsplit; auto | eauto using low_right, low_with_rights |].
    split; [eapply low_trans; [exact Hlow1 | destruct Hlow2; now split]|]. split; [assumption|].
    intros l'. specialize (H2 l'). rewrite Hsplit in H2. cbn [hd_error] in *. clear - H2. intuition (subst; auto).
Qed.

Definition related (open : list label) (v1 v2 : view) : Prop :=
  low v1 v2 /\ tracks open (rights v1) /\ tracks open (rights v2) /\
    forall l, pending_at (rights v1) l <-> pending_at (rights v2) l.

Lemma evaluates_related open e v1 r1 v1' v2 r2 v2' :
  evaluates config e v1 r1 v1' -> evaluates config e v2 r2 v2' -> related open v1 v2 ->
    alike r1 r2 /\ related open v1' v2'.
Proof.
  intros H1 H2 (Hlow & Ht1 & Ht2 & Hsame). destruct (evaluates_alike _ _ _ _ H1 _ _ _ H2) as (? & ? & _).
  { split; [assumption|]. split; [apply Ht1|]. split; [apply Ht2|]. apply eq_true_iff_eq.
    rewrite (secret_pc_pending _ _ Ht1), (secret_pc_pending _ _ Ht2). now setoid_rewrite Hsame. }
  unfold related. rewrite (evaluates_rights _ _ _ _ H1), (evaluates_rights _ _ _ _ H2). auto.
Qed.

Lemma join_is_no_statement open l rest v v' : ~ executes config open (SSeq (SJoin l :: rest)) v v'.
Proof. inversion 1; try discriminate; match goal with H : executes _ _ (SJoin _) _ _ |- _ => now inversion H end. Qed.

Lemma executes_related open st v1 v1' : executes config open st v1 v1' -> forall v2 v2',
  executes config open st v2 v2' -> related open v1 v2 -> related open v1' v2'.
Proof.
  induction 1 as [open e v r v' H | | open st rest v v1 v' _ IH1 Hrest IH2 | open l st rest v v1 v' Hl _ IH1 _ IH2
                 | open l st e yes no v n t v1 v' Hways H Hway IH];
    inversion 1; subst; try discriminate; intros Hrelated;
    try match goal with H : executes _ _ (SSeq (SJoin _ :: _)) _ _ |- _ => now apply join_is_no_statement in H end.
  - eapply evaluates_related; eassumption.
  - assumption.
  - eauto.
  - eapply IH2; [eassumption|]. edestruct IH1 as (? & ? & ? & Hsame); [eassumption | |].
    { destruct Hrelated as (? & ? & ? & ?). unfold related. auto using tracks_more. }
    split; [now apply low_with_rights|]. do 2 (split; [now apply tracks_join|]).
    intros l'. cbn [BigStep.rights with_rights]. now rewrite !pending_after_join, Hsame.
  - match goal with Hways' : ways st = _, H' : evaluates _ _ v2 (?n', ?t') ?v3, Hway' :
      executes _ _ (if _ then _ else _) _ v2' |- _ =>
      rewrite Hways in Hways'; injection Hways' as <- <- <-;
      destruct (evaluates_related _ _ _ _ _ _ _ _ H H' Hrelated)
        as ((_ & _ & Hsecret & Hequal) & Hlow & Ht1 & Ht2 & Hsame);
      rename Hway' into Hway2; pose proof (fun l' => pending_after_split (rights v3) l t' l' (proj1 Ht2)) as Hsplit2
    end.
    pose proof (fun l' => pending_after_split (rights v1) l t l' (proj1 Ht1)) as Hsplit1.
    cbn [fst snd] in *. rewrite <- Hsecret in Hsplit2. destruct (secret_tag t) eqn:Ht.
    + apply executes_confined in Hway as (Hlow1 & ? & Hp1), Hway2 as (Hlow2 & ? & Hp2);
        cbn [BigStep.rights with_rights] in *;
        try (now apply tracks_split); try (exists l; (apply Hsplit1 || apply Hsplit2); now right);
        try (apply low_with_rights; eauto using low_left, low_right).
      split; [eapply low_trans; [apply low_sym, Hlow1|]; eapply low_trans; [|exact Hlow2]; now apply low_with_rights|].
      do 2 (split; [assumption|]). intros l'. specialize (Hp1 l'). specialize (Hp2 l'). specialize (Hsame l').
      rewrite Hsplit1 in Hp1. rewrite Hsplit2 in Hp2. cbn [hd_error] in *.
      assert (Some l = Some l' -> l' = l) by congruence. assert (true = true) by reflexivity. tauto.
    + rewrite <- Hequal in Hway2 by reflexivity. eapply IH; [eassumption|].
      split; [now apply low_with_rights|]. do 2 (split; [now apply tracks_split|]).
      intros l'. cbn [BigStep.rights with_rights]. now rewrite Hsplit1, Hsplit2, Hsame.
Qed.

Lemma public_pc_tracks m : public_pc config secret m <-> tracks [] (pc m).
Proof. unfold public_pc, tracks. rewrite in_deciding. cbn [In]. clear. firstorder. Qed.

Theorem finished_runs_are_indistinguishable st a1 m1 a2 m2 a1' m1' a2' m2' :
  structured [] st -> public_pc config secret m1 -> public_pc config secret m2 ->
  indistinguishable config secret a1 m1 a2 m2 ->
  finishes config prog st a1 m1 a1' m1' -> finishes config prog st a2 m2 a2' m2' ->
  indistinguishable config secret a1' m1' a2' m2' /\ public_pc config secret m1' /\ public_pc config secret m2'.
Proof.
  rewrite !public_pc_tracks. intros Hst Hpc1 Hpc2 Hlow H1 H2. destruct Hlow as (? & ? & ? & ? & ?).
  apply (finished_runs_execute _ _ _ _ _ _ _ _ Hst) in H1, H2.
  destruct (executes_related _ _ _ _ H1 _ _ H2) as ([] & ? & ? & _); [|unfold indistinguishable; auto 7].
  split; [now split|]. do 2 (split; [assumption|]). intros l.
  split; intros Hl; [now apply Hpc1 in Hl | now apply Hpc2 in Hl].
Qed.

End Noninterference.
