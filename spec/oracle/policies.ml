(* Reads a policy with its configuration, and shows its tags in the interpreter's words. *)

open Spec
open Sexp

type t = { policy : policy; show_value : v -> string; show_location : l -> string; show_pc : pC -> string }

(* Extraction forgets the types of the tags. *)
let shown (policy : policy) (value : 'v -> string) (location : 'l -> string) (pc : 'p -> string) : t =
  let on show tag = show (Obj.obj tag) in
  { policy; show_value = on value; show_location = on location; show_pc = on pc }

let no_tag () : string = "-"
let colour (c : colour) : string = if c = 0 then "no colour" else "colour " ^ Int.to_string c
let word_if (condition : bool) (word : string) : string = if condition then word else ""
let set (show : 'a -> string) (items : 'a list) : string =
  if items = [] then "{}" else "{" ^ String.concat ", " (List.map show items) ^ "}"

let part (title : string) (show : 'a -> string) (items : 'a list) : string =
  if items = [] then "" else title ^ set show items

let role : Sexp.t -> role = function
  | List [ source; forbids; declassifies ] ->
      { is_source = flag source; forbids = list index forbids; declassifies = list index declassifies }
  | other -> unexpected "a place" other

let gates : Sexp.t -> function_gates = function
  | List [ arguments; result; memory; pointer; library; for_caller ] ->
      { argument_gates = list (list index) arguments; result_gate = list index result; memory_gate = list index memory;
        returns_pointer = flag pointer; is_library = flag library; allocates_for_caller = flag for_caller }
  | other -> unexpected "a function's gates" other

let channel_gates (items : Sexp.t) : channel -> gate =
  let entry = function
    | List [ channel; gate ] -> (Replay.channel channel, list index gate)
    | other -> unexpected "a channel's gate" other
  in
  let all = list entry items in
  fun channel -> Option.value (List.assoc_opt channel all) ~default:[]

let with_sif (name : int -> string) (config : flows) : t =
  let value (v : influence) =
    let watch (source, sink) = name source ^ " -> " ^ name sink in
    set name v.taint ^ part " watched " watch v.watched ^ part " cleared " name v.cleared
  and location (here : site) = set name here.gate_here ^ word_if here.scratch " scratch"
  and pc (pc : context) =
    let until label =
      let sources = List.filter_map (fun (l, source) -> if l = label then Some source else None) pc.until_join in
      Printf.sprintf " + %s until L%d" (set name sources) label
    in
    let pending = List.map until (List.sort_uniq Int.compare (List.map fst pc.until_join)) in
    String.concat "" (set name pc.until_return :: pending)
    ^ part " allocating " name pc.allocating ^ word_if pc.sticky " sticky"
  in
  shown (sif config) value location pc

let code : Sexp.t -> code = function
  | Word "library" -> Library
  | Word "start-up" -> StartUp
  | Word "dispatcher" -> Dispatcher
  | other -> User (index other)

let rights : Sexp.t -> function_rights = function
  | List [ whose; exported; shares; for_caller; resizes; locals ] ->
      { code_of = code whose; exported = flag exported; shares = flag shares; allocates_for_caller0 = flag for_caller;
        resizes = flag resizes; shared_local = table flag locals }
  | other -> unexpected "a function's rights" other

let with_compartments (name : int -> string) (config : layout) : t =
  let holder = function Nobody -> "none" | Owned c -> "owned by " ^ name c | Shared n -> "shared " ^ Int.to_string n
  and pc (pc : rights) = name pc.inside ^ word_if pc.sharing " sharing" ^ word_if pc.resizing " resizing" in
  shown (compartments config) holder holder pc

let read : Sexp.t -> t = function
  | Word "none" -> shown none no_tag no_tag no_tag
  | Word "pvi" -> shown pvi colour colour no_tag
  | Word "pnvi" -> shown pnvi colour colour no_tag
  | List [ Word "sif"; strict; names; roles; functions; globals; scratch; channels ] ->
      with_sif (table text names)
        { strict = flag strict; role_of = table role roles; gates_of = table gates functions;
          global_gate = table (list index) globals; is_scratch = table flag scratch;
          channel_gate = channel_gates channels }
  | List [ Word "compartments"; names; imports; functions; globals ] ->
      let imported item = Option.value (option (table flag) item) ~default:(fun _ -> true) in
      with_compartments (table text names)
        { rights_of = table rights functions; imports = table imported imports;
          global_owner = table (option index) globals }
  | other -> unexpected "a policy" other
