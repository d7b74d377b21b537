(** Reading a machine's history, in which the latest event comes first. *)

From TaggedC Require Export Machine.

Section Lifetimes.
Context {P : Policy}.

Definition alive_after (past : list event) (o : object) : Prop := In (Began o) past /\ ~ In (Ended o) past.

Definition contains (o : object) (x : Z) : Prop := start o <= x < start o + size o.

(** The tag that the policy made for pointers to this object. *)
Definition made_for (o : object) : V := pointer_tag (born_with o).

(** Whether an event reads or writes the byte at [x]. *)
Definition accesses (x : Z) (e : event) : Prop :=
  match e with Accessed _ _ _ address count => address <= x < address + Z.of_nat count | _ => False end.

End Lifetimes.
