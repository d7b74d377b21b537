(** The terms of the noninterference theorem: its fragment of the core language, and what an observer sees. *)

From TaggedC Require Export Rules Sif.

(** ** The fragment *)

(** Constants, private variables and assignments to them, the addresses of globals and locals, scalar loads and stores
    through any pointer, members, casts, and every unary and binary operator. *)
Definition arity (op : operator) : option nat :=
  match op with
  | OConst _ | OPrivate _ | OGlobal _ | OObject _ => Some 0%nat
  | OAssign _ | OLoad (TScalar _) | OUnary _ _ | OCast _ _ | OField _ _ => Some 1%nat
  | OStore _ | OBinary _ _ => Some 2%nat
  | _ => None
  end.

Inductive simple : expr -> Prop :=
  | simple_0 op : arity op = Some 0%nat -> simple (Expr op [])
  | simple_1 op e : arity op = Some 1%nat -> simple e -> simple (Expr op [e])
  | simple_2 op e1 e2 : arity op = Some 2%nat -> simple e1 -> simple e2 -> simple (Expr op [e1; e2]).

(** Expression statements, sequences, [if], [while] and [for]. [open] has the join points that lie ahead, the nearest
    first, and each branch joins at the nearest. *)
Inductive structured : list label -> stmt -> Prop :=
  | structured_expr open e : simple e -> structured open (SExpr e)
  | structured_skip open : structured open (SSeq [])
  | structured_seq open st rest :
      structured open st -> structured open (SSeq rest) -> structured open (SSeq (st :: rest))
  | structured_join open l st rest :
      ~ In l open -> structured (l :: open) st -> structured open (SSeq rest) ->
      structured open (SSeq (st :: SJoin l :: rest))
  | structured_if open l e yes no :
      simple e -> structured (l :: open) yes -> structured (l :: open) no ->
      structured (l :: open) (SIf e yes no (Some l))
  | structured_loop open l e body next :
      simple e -> structured (l :: open) body -> structured (l :: open) next ->
      structured (l :: open) (SLoop true e body next (Some l)).

(** ** The observer, who sees everything that one source has not tainted *)

Definition never_declassifies (config : flows) : Prop := forall p, declassifies (role_of config p) = [].

Section Observer.
Context (config : flows) {E : Environment} (prog : program) (secret : place).

#[local] Hint Extern 0 Policy => exact (sif config) : typeclass_instances.

Definition is_secret (t : influence) : bool := member secret (taint t).

(** Two tagged numbers are both secret, or both public and equal. Neither has passed a declassifier. *)
Definition alike (l r : Z * influence) : Prop :=
  cleared (snd l) = [] /\ cleared (snd r) = [] /\
  is_secret (snd l) = is_secret (snd r) /\ (is_secret (snd l) = false -> fst l = fst r).

(** Only a temporary holds an aggregate, and the fragment has none of those. *)
Definition alike_values (l r : value) : Prop :=
  match l, r with
  | Scalar n1 t1, Scalar n2 t2 => alike (n1, t1) (n2, t2)
  | Aggregate _, Aggregate _ => True
  | _, _ => False
  end.

Definition alike_cells (l r : cell) : Prop :=
  alike (byte l, byte_tag l) (byte r, byte_tag r) /\ location l = location r.

(** Two states differ at most in what their secret variables and bytes hold. *)
Definition indistinguishable (a1 : activation) (m1 : machine) (a2 : activation) (m2 : machine) : Prop :=
  (forall x, alike_values (variable a1 x) (variable a2 x)) /\
  (forall x, alike_cells (lookup (memory m1) x) (lookup (memory m2) x)) /\
  objects a1 = objects a2 /\ live m1 = live m2 /\
  (forall o, In o (live m1) -> cleared (pointer_tag (born_with o)) = []).

(** The user's code is running, and the secret has not decided that. *)
Definition public_pc (m : machine) : Prop := sticky (pc m) = false /\ ~ In secret (deciding (pc m)).

(** By the step relation, the statement runs to its end without a failstop or a fault. *)
Definition finishes (st : stmt) (a : activation) (m : machine) (a' : activation) (m' : machine) : Prop :=
  exists s steps r, run prog ⟨Execute st, [], a, s⟩ m (steps ++ [(r, Ok ⟨Done, [], a', s⟩ m')]).

End Observer.
