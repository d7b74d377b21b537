(** Erasure commutes with the functions that do not ask the policy. *)

From TaggedC Require Import Erasure StoreFacts.

Lemma find_map {A B} (e : A -> B) test test0 items :
  (forall a, test0 (e a) = test a) -> find test0 (map e items) = option_map e (find test items).
Proof. intros H. induction items as [|a]; cbn; [|rewrite H; destruct (test a)]; auto. Qed.

Lemma filter_map {A B} (e : A -> B) test test0 items :
  (forall a, test0 (e a) = test a) -> filter test0 (map e items) = map e (filter test items).
Proof. intros H. induction items as [|a]; cbn; [|rewrite H; destruct (test a)]; cbn; congruence. Qed.

Lemma forallb_map {A B} (e : A -> B) test items : forallb test (map e items) = forallb (fun a => test (e a)) items.
Proof. induction items; cbn; congruence. Qed.

Lemma map_snoc {A B} (e : A -> B) items last : map e items ++ [e last] = map e (items ++ [last]).
Proof. now rewrite map_app. Qed.

Lemma map_rev_append {A B} (e : A -> B) items : rev_append (map e items) [] = map e (rev_append items []).
Proof. now rewrite <- !rev_alt, map_rev. Qed.

Lemma map_set_nth {A B} (e : A -> B) default new index : forall table,
  map e (set_nth default index new table) = set_nth (e default) index (e new) (map e table).
Proof. induction index; intros []; cbn; now rewrite ?IHindex. Qed.

(** Induction on statements, which does not look into their expressions. *)
Lemma stmt_induction (Q : stmt -> Prop) :
  (forall st, match st with
              | SSeq all => Forall Q all
              | SIf _ one other _ | SLoop _ _ one other _ => Q one /\ Q other
              | SSwitch _ _ _ body _ => Q body
              | _ => True
              end -> Q st) ->
  forall st, Q st.
Proof.
  intros H. fix IH 1. intros st. apply H. destruct st; try exact I; try split; try apply IH.
  induction all; constructor; [apply IH | assumption].
Qed.

Section Facts.
Context {P : Policy} {E : Environment} (prog : program).

Notation erase_frames := (map erase_frame).

Lemma erase_variable a x : variable (erase_activation a) x = erase_value (variable a x).
Proof. apply (map_nth erase_value _ zero). Qed.

Lemma erase_set_variable a x v :
  erase_activation (set_variable a x v) = set_variable (erase_activation a) x (erase_value v).
Proof. unfold erase_activation, set_variable. cbn. now rewrite map_set_nth. Qed.

Lemma erase_add_jump_point a p :
  erase_activation (add_jump_point a p) = add_jump_point (erase_activation a) (erase_point p).
Proof. unfold erase_activation, add_jump_point. cbn. do 2 f_equal. symmetry. now apply filter_map. Qed.

Lemma erase_followed_by rest k : erase_frames (followed_by rest k) = followed_by rest (erase_frames k).
Proof. now destruct rest. Qed.

Lemma erase_after_break k : erase_frames (after_break k) = after_break (erase_frames k).
Proof. induction k as [|[]]; cbn; auto. Qed.

Lemma erase_after_continue k : erase_frames (after_continue k) = after_continue (erase_frames k).
Proof. induction k as [|[]]; cbn; auto. Qed.

Lemma erase_find_label l st : forall k, find_label l st (erase_frames k) = option_map erase_frames (find_label l st k).
Proof.
  induction st as [st IH] using stmt_induction. intros k. destruct st; cbn [find_label]; try reflexivity.
  - induction IH as [|first rest Hfirst _ IH]; [reflexivity|].
    rewrite <- erase_followed_by, Hfirst. now destruct (find_label l first _).
  - destruct IH as [-> ->]. now destruct (find_label l st1 k).
  - destruct IH as [H1 H2]. set (loop := SLoop _ _ _ _ _).
    specialize (H1 (InBody loop :: k)). specialize (H2 (InNext loop :: k)). cbn [map erase_frame] in *.
    rewrite H1, H2. now destruct (find_label l st1 (_ :: k)).
  - apply (IH (InSwitch :: k)).
  - now destruct (Nat.eqb _ _).
Qed.

Lemma erase_jump body l k : jump body l (erase_frames k) = option_map erase_frames (jump body l k).
Proof.
  induction k as [|[] k IH]; cbn [jump map erase_frame]; auto; [apply (erase_find_label l body [])|].
  pose proof (erase_find_label l body0 (InBlock body0 :: k)) as H. cbn [map erase_frame] in H. rewrite H.
  now destruct (find_label l body0 (_ :: k)).
Qed.

Definition erase_landing (to : landing) : @landing none :=
  Landing (map erase_activation (abandoned to)) (erase_activation (lands_in to)) (erase_point (lands_at to)) tt
    (map erase_caller (landing_callers to)).

Lemma erase_find_landing wanted s : forall passed a a_pc,
  find_landing wanted (map erase_activation passed) (erase_activation a) tt (map erase_caller s)
  = option_map erase_landing (find_landing wanted passed a a_pc s).
Proof.
  induction s as [|next s IH]; intros; cbn [find_landing map jump_points erase_activation];
    rewrite (find_map erase_point (fun point => token point =? wanted)) by reflexivity;
    destruct (find _ _); cbn [option_map]; try (now rewrite ?map_rev_append).
  apply (IH (a :: passed)).
Qed.

Lemma erase_cells mem count : forall address,
  cells (map_store erase_cell mem) address count = map erase_cell (cells mem address count).
Proof. induction count; intros; cbn; now rewrite ?lookup_map, ?IHcount. Qed.

Lemma erase_write bytes t t0 : forall mem address here here0,
  write (map_store erase_cell mem) address bytes t0 here0 = map_store erase_cell (write mem address bytes t here).
Proof.
  induction bytes as [|b bytes IH]; intros; cbn [write]; [reflexivity|].
  rewrite <- (IH _ _ _ (tl here0)). f_equal. symmetry. apply map_change.
  intros c. destruct t0. now destruct here0 as [|[]].
Qed.

Lemma erase_bytes_fst bytes : map fst (erase_bytes bytes) = map fst bytes.
Proof. apply map_map. Qed.

Lemma erase_operand operands index : operand (map erase_value operands) index = (fst (operand operands index), tt).
Proof.
  unfold operand. change (@zero none) with (erase_value zero). rewrite map_nth. now destruct (nth _ _ _).
Qed.

Definition erase_slots (slots : list (type * value)) := map (fun slot => (fst slot, erase_value (snd slot))) slots.

Lemma erase_combine types : forall values, combine types (map erase_value values) = erase_slots (combine types values).
Proof. induction types; intros []; cbn; now rewrite ?IHtypes. Qed.

Lemma erase_slot_size ty v : slot_size ty (erase_value v) = slot_size ty v.
Proof. destruct v; cbn; unfold erase_bytes; now rewrite ?map_length. Qed.

Lemma erase_slots_size slots : slots_size (erase_slots slots) = slots_size slots.
Proof. unfold slots_size.
  induction slots; cbn [erase_slots map fold_right fst snd]; [|rewrite erase_slot_size; f_equal]; auto. Qed.

End Facts.
