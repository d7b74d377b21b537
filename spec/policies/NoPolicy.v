(** [none]: no tags and no checks. Only what the machine cannot do ends a run. *)

From TaggedC Require Export Policy.

Definition no_tags : Tags := {|
  V := unit; L := unit; PC := unit;
  default_value := tt; default_location := tt; default_pc := tt;
  same_value _ _ := true |}.

Definition none : Policy := {|
  tags := no_tags;
  memo := unit;
  initial_memo := tt;
  decide A q pc _ := Some (usual q pc, tt) |}.
