(* The environment of a run: it gives the answers that the interpreter's host and allocator gave, in their order. *)

open Spec
open Sexp

type answer = Replied of contact * reply | Allocated of Big.t option * Big.t

(* [sent] has the arguments of the last host call. *)
type t = { answers : answer list; mapped : Big.t; sent : argument list }

let channel : Sexp.t -> channel = function
  | Word "None" -> NoChannel
  | Word "Stdin" -> Stdin
  | Word "Stdout" -> Stdout
  | Word "Stderr" -> Stderr
  | Word "Files" -> Files
  | Word "Argv" -> Argv
  | Word "Env" -> Env
  | Word "Clock" -> Clock
  | Word "Process" -> Process
  | other -> unexpected "a channel" other

let answer : Sexp.t -> answer = function
  | List [ Word "reply"; through; file; value; output ] ->
      let contact = { through = channel through; file = option index file } in
      Replied (contact, { reply_value = number value; reply_bytes = bytes output })
  | List [ Word "allocated"; address; mapped ] -> Allocated (option number address, number mapped)
  | other -> unexpected "an answer of the host or the allocator" other

let world (mapped : Sexp.t) (answers : Sexp.t) : world =
  Obj.repr { answers = list answer answers; mapped = number mapped; sent = [] }

(* Extraction forgets the type of the world. *)
let inside (w : world) : t = Obj.obj w

(* A question that the interpreter did not ask gets an empty answer, and the two traces then differ. *)
let environment : environment =
  let contact_of w _ _ =
    match (inside w).answers with Replied (contact, _) :: _ -> contact | _ -> { through = NoChannel; file = None }
  and perform w _ sent =
    match (inside w).answers with
    | Replied (_, reply) :: answers -> (reply, Obj.repr { (inside w) with answers; sent })
    | _ -> ({ reply_value = Big.zero; reply_bytes = [] }, w)
  and allocate w _ _ =
    match (inside w).answers with
    | Allocated (address, mapped) :: answers -> (address, Obj.repr { (inside w) with answers; mapped })
    | _ -> (None, w)
  in
  { float_binary = Floats.binary; float_compare = Floats.compare; float_cast = Floats.cast;
    contact_of; perform; allocate; release = (fun w _ -> w); mapped_end = (fun w -> (inside w).mapped) }
