(* The oracle: runs the extracted step function, and writes a line for each step. docs/semantics.md has the format. *)

open Spec
open Sexp

let out : Buffer.t = Buffer.create 65536
let add : string -> unit = Buffer.add_string out

let add_all (separator : string) (each : 'a -> unit) (items : 'a list) : unit =
  List.iteri (fun i item -> if i > 0 then add separator; each item) items

(* The tags of consecutive bytes, without repeats. *)
let add_tags (show : 'a -> string) (tags : 'a list) : unit =
  let distinct seen tag = match seen with last :: _ when last == tag || last = tag -> seen | _ -> tag :: seen in
  match List.fold_left distinct [] tags with
  | [ tag ] -> add (show tag)
  | several -> add "["; add_all ", " (fun tag -> add (show tag)) (List.rev several); add "]"

let add_item (p : Policies.t) : item -> unit = function
  | Values tags -> add_tags p.show_value tags
  | Locations tags -> add_tags p.show_location tags
  | Counter tag -> add (p.show_pc tag)
  | Text text -> add text

let add_question (p : Policies.t) (asked : consultation) : unit =
  let (name, inputs), outputs = describe p.policy asked in
  let add_items items = add "("; add_all "; " (add_item p) items; add ")" in
  add " "; add name; add_items inputs;
  Option.iter (fun items -> add " -> "; add_items items) outputs

(* The interpreter holds a scalar in 128 bits. *)
let add_number (n : Big.t) : unit = add (Big.to_string (Big.signed_extract n 0 128))
let add_byte (b : Big.t) : unit = Printf.bprintf out "%02x" (Big.to_int b)

let add_argument (argument : argument) : unit =
  add " <- ";
  match argument with Number n -> add_number n | Data bytes -> add "x"; List.iter add_byte bytes

let add_focus : control -> unit = function
  | Value (Scalar (n, _)) | Returning (Scalar (n, _)) -> add " = "; add_number n
  | Value (Aggregate bytes) | Returning (Aggregate bytes) -> add " = x"; List.iter (fun (b, _) -> add_byte b) bytes
  | Starting | Evaluate _ | Execute _ | Done -> ()

let ending : outcome -> string = function
  | Exited status -> "exit " ^ Big.to_string status
  | Failstop -> "failstop"
  | Fault _ -> "fault"
  | StackOverflow -> "limit"
  | Malformed -> "malformed"

let end_line () : unit =
  add "\n";
  if Buffer.length out > 60000 then (Buffer.output_buffer stdout out; Buffer.clear out)

let run (program : program) (p : Policies.t) (steps : int) (world : world) : unit =
  let rec go steps c m =
    if steps > 0 then
      (* No rule reads these two, so each step can start them afresh. *)
      match step_function p.policy Replay.environment program c { m with history = []; consulted = [] } with
      | None -> add "stuck"; end_line ()
      | Some (rule, result) -> (
          add (rule_name rule);
          let (Ok (_, m) | Halt (_, m)) = result in
          List.iter (add_question p) (List.rev m.consulted);
          match result with
          | Halt (outcome, _) -> add " ends: "; add (ending outcome); end_line ()
          | Ok (c, m) ->
              if rule = Host then List.iter add_argument (Replay.inside m.outside).sent;
              add_focus c.focus; end_line ();
              go (steps - 1) c m)
  in
  go steps (initial_configuration p.policy) (initial_machine p.policy Replay.environment world);
  add "\n"; Buffer.output_buffer stdout out; Buffer.clear out; flush stdout

let rec serve (line : int) (program : program option) : unit =
  let obey request =
    match (of_line request, program) with
    | List [ Word "program"; text ], _ -> Some (Core.program text)
    | List [ Word "run"; policy; steps; mapped; answers ], Some loaded ->
        run loaded (Policies.read policy) (index steps) (Replay.world mapped answers);
        program
    | other, _ -> unexpected "a program, and then its runs" other
  in
  match obey (input_line stdin) with
  | program -> serve (line + 1) program
  | exception End_of_file -> ()
  | exception (Unexpected message | Invalid_argument message) ->
      Printf.eprintf "oracle: line %d: %s\n" line message;
      exit 2

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 18; space_overhead = 400 };
  serve 1 None
