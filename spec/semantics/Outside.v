(** Calls out of the machine. The host sees bytes only: the machine does the loads and stores, and asks the policy. *)

From TaggedC Require Export Access.

Section Outside.
Context {P : Policy} {E : Environment} (prog : program).

(** A missing operand counts as zero. *)
Definition operand (operands : list value) (index : nat) : Z * V :=
  match nth index operands zero with Scalar n t => (n, t) | Aggregate _ => (0, default_value) end.

(** One argument for the host, with the tags on it and on the bytes read through it. *)
Definition gather_one (p : host_parameter) (first second : Z * V) : action (argument * list V) :=
  match p with
  | PNumber => ret (Number (fst first), [snd first])
  | POut => ret (Number (fst second), [snd first; snd second])
  | PBytes =>
      bytes <- load_block (word (fst first)) (snd first) (word (fst second)) ;;
      ret (Data (map fst bytes), snd first :: snd second :: map snd bytes)
  | PText =>
      bytes <- load_text (word (fst first)) (snd first) ;;
      ret (Data (removelast (map fst bytes)), snd first :: map snd bytes)
  end.

(** Each parameter, with the index of its first operand. *)
Fixpoint positions (ps : list host_parameter) (index : nat) : list (host_parameter * nat) :=
  match ps with
  | [] => []
  | p :: rest => (p, index) :: positions rest (match p with PNumber | PText => 1 | PBytes | POut => 2 end + index)
  end.

Definition is_output (p : host_parameter * nat) : bool := match fst p with POut => true | _ => false end.

(** Loads the inputs, asks HostT, lets the host act, and stores what it gives back. *)
Definition call_host (call : host_call) (operands : list value) : action value :=
  let ps := positions (host_parameters call) 0 in
  inputs <- map_each ps (fun p => gather_one (fst p) (operand operands (snd p)) (operand operands (S (snd p)))) ;;
  touches <- inspect (fun m => contact_of (outside m) call (map fst inputs)) ;;
  t <- ask (HostT call touches (map snd inputs)) ;;
  answer <- interact (fun w => perform w call (map fst inputs)) ;;
  match find is_output ps with
  | Some p =>
      let to := operand operands (snd p) in
      store_block prog (word (fst to)) (snd to) (map (fun b => (b, t)) (reply_bytes answer))
  | None => ret tt
  end ;;
  ret (Scalar (reply_value answer) t).

(** The exit status leaves the program, so HostT sees it as this call. *)
Definition exit_call : host_call :=
  {| host_name := "exit"; host_parameters := [PNumber]; sends := true; receives := false |}.

End Outside.
