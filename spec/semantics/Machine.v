(** The machine: tagged memory, the live objects, and the monitor. An [action] works on it, and may end the run. *)

From TaggedC Require Export Arithmetic Policy Store.

Inductive fault :=
  | Unmapped | ReadOnly | BadFree | DivisionByZero | NotAFunction | CallType | BadJump | Trapped | UnknownHostCall.

(** [Malformed] is an object placed on top of a live one, or the use of an object that does not exist.
    Neither happens with tagc's layout and allocator: the comparison with the interpreter would show it. *)
Inductive outcome := Exited (status : Z) | Failstop | Fault (f : fault) | StackOverflow | Malformed.

Inductive use := Read | Write.

Section Machine.
Context {P : Policy} {E : Environment}.

(** Each byte of an aggregate has its own tag. *)
Inductive value := Scalar (n : Z) (t : V) | Aggregate (bytes : list (Z * V)).

Definition zero : value := Scalar 0 default_value.

Record cell := Cell { byte : Z; byte_tag : V; location : L }.

(** Objects are numbered as they begin, the globals first. [born_with] is the policy's answer at that time. *)
Record object := { serial : nat; on_heap : bool; start : Z; size : Z; born_with : fresh }.

(** What has happened to memory. An access is one that succeeded: under the PC tag [pc], through a
    pointer with the tag [pointer], to [count] bytes from [address] on. *)
Inductive event :=
  | Began (o : object)
  | Ended (o : object)
  | Accessed (how : use) (pc : PC) (pointer : V) (address : Z) (count : nat).

(** A question, with the PC tag at the time and the answer. *)
Inductive consultation : Type := Asked (A : Set) (pc : PC) (q : question A) (answer : option A).
Arguments Asked {A}.

(** No rule reads [history] or [consulted], which list the latest first. The theorems speak of the one,
    and the oracle prints the other. *)
Record machine := Machine {
  memory : store cell;
  live : list object;
  objects_begun : nat;
  tokens_made : Z;
  pc : PC;
  policy_memo : memo;
  outside : world;
  history : list event;
  consulted : list consultation }.

Definition initial_machine (w : world) : machine :=
  Machine (Everywhere (Cell 0 default_value default_location)) [] 0 0 default_pc initial_memo w [] [].

Definition with_memory (m : machine) new :=
  Machine new (live m) (objects_begun m) (tokens_made m) (pc m) (policy_memo m) (outside m) (history m) (consulted m).
Definition with_objects (m : machine) new begun :=
  Machine (memory m) new begun (tokens_made m) (pc m) (policy_memo m) (outside m) (history m) (consulted m).
Definition with_tokens (m : machine) new :=
  Machine (memory m) (live m) (objects_begun m) new (pc m) (policy_memo m) (outside m) (history m) (consulted m).
Definition with_pc (m : machine) new :=
  Machine (memory m) (live m) (objects_begun m) (tokens_made m) new (policy_memo m) (outside m) (history m)
    (consulted m).
Definition with_answer (m : machine) new c :=
  Machine (memory m) (live m) (objects_begun m) (tokens_made m) (pc m) new (outside m) (history m) (c :: consulted m).
Definition with_outside (m : machine) new :=
  Machine (memory m) (live m) (objects_begun m) (tokens_made m) (pc m) (policy_memo m) new (history m) (consulted m).
Definition with_event (m : machine) e :=
  Machine (memory m) (live m) (objects_begun m) (tokens_made m) (pc m) (policy_memo m) (outside m) (e :: history m)
    (consulted m).

Inductive result (A : Type) := Ok (a : A) (m : machine) | Halt (o : outcome) (m : machine).
Arguments Ok {A}.
Arguments Halt {A}.

Definition machine_of {A} (r : result A) : machine := match r with Ok _ m | Halt _ m => m end.

Definition action (A : Type) := machine -> result A.

Definition ret {A} (a : A) : action A := fun m => Ok a m.

Definition halt {A} (o : outcome) : action A := fun m => Halt o m.

Definition bind {A B} (first : action A) (rest : A -> action B) : action B :=
  fun m => match first m with Ok a m' => rest a m' | Halt o m' => Halt o m' end.

Definition inspect {A} (f : machine -> A) : action A := fun m => Ok (f m) m.

Definition modify (f : machine -> machine) : action unit := fun m => Ok tt (f m).

Definition or_halt {A} (o : outcome) (maybe : option A) : action A :=
  match maybe with Some a => ret a | None => halt o end.

Definition require (condition : bool) (o : outcome) : action unit := if condition then ret tt else halt o.

(** The only way to the policy. *)
Definition ask {A} (q : question A) : action A := fun m =>
  match decide A q (pc m) (policy_memo m) with
  | Some (a, new) => Ok a (with_answer m new (Asked (pc m) q (Some a)))
  | None => Halt Failstop (with_answer m (policy_memo m) (Asked (pc m) q None))
  end.

Definition set_pc (new : PC) : action unit := modify (fun m => with_pc m new).

(** Lets the world outside change. *)
Definition interact {A} (f : world -> A * world) : action A :=
  fun m => let (a, w) := f (outside m) in Ok a (with_outside m w).

Definition new_token : action Z := fun m => Ok (tokens_made m + 1) (with_tokens m (tokens_made m + 1)).

End Machine.

Arguments Asked {P A}.
Arguments Ok {P E A}.
Arguments Halt {P E A}.

Notation "x <- first ;; rest" := (bind first (fun x => rest))
  (at level 61, first at next level, right associativity).
Notation "' x <- first ;; rest" := (bind first (fun x => rest))
  (at level 61, x pattern, first at next level, right associativity).
Notation "first ;; rest" := (bind first (fun _ => rest)) (at level 61, right associativity).

Section Combinators.
Context {P : Policy} {E : Environment}.

Fixpoint for_each {A} (items : list A) (f : A -> action unit) : action unit :=
  match items with [] => ret tt | item :: rest => f item ;; for_each rest f end.

Fixpoint map_each {A B} (items : list A) (f : A -> action B) : action (list B) :=
  match items with [] => ret [] | item :: rest => b <- f item ;; bs <- map_each rest f ;; ret (b :: bs) end.

(** A loop of at most [2 ^ depth] rounds. With a depth of 64 it can visit every address. *)
Fixpoint repeat_while {A} (depth : nat) (test : A -> bool) (round : A -> action A) (a : A) : action A :=
  if test a then
    match depth with
    | O => round a
    | S less => halfway <- repeat_while less test round a ;; repeat_while less test round halfway
    end
  else ret a.

(** Asks a question whose answer is the PC tag from here on. *)
Definition ask_pc (q : question PC) : action unit := new <- ask q ;; set_pc new.

Definition ask_pc_and_value (q : question (PC * V)) : action V :=
  answer <- ask q ;; set_pc (fst answer) ;; ret (snd answer).

(** Passes the tag of a scalar, or of each byte of an aggregate, through a tag rule. *)
Definition retag (rule : V -> action V) (v : value) : action value :=
  match v with
  | Scalar n t => t' <- rule t ;; ret (Scalar n t')
  | Aggregate bytes =>
      bytes' <- map_each bytes (fun b => t' <- rule (snd b) ;; ret (fst b, t')) ;;
      ret (Aggregate bytes')
  end.

End Combinators.
