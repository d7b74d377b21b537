(* The oracle's input: words in nested parentheses. *)

type t = Word of string | List of t list

exception Unexpected of string

let unexpected (what : string) (found : t) =
  let start = match found with Word w -> w | List (Word w :: _) -> "(" ^ w ^ " ...)" | List _ -> "(...)" in
  raise (Unexpected (Printf.sprintf "expected %s, found %s" what start))

(* A line holds the items of one list, without its own parentheses. *)
let of_line (line : string) : t =
  let length = String.length line in
  let rec word_end at = if at < length && not (String.contains " ()" line.[at]) then word_end (at + 1) else at in
  let rec scan at items outer =
    match ((if at < length then line.[at] else '\n'), outer) with
    | '\n', [] -> List (List.rev items)
    | '\n', _ | ')', [] -> raise (Unexpected "the parentheses do not match")
    | ' ', _ -> scan (at + 1) items outer
    | '(', _ -> scan (at + 1) [] (items :: outer)
    | ')', before :: outer -> scan (at + 1) (List (List.rev items) :: before) outer
    | _ ->
        let stop = word_end at in
        scan stop (Word (String.sub line at (stop - at)) :: items) outer
  in
  scan 0 [] []

let word (what : string) (parse : string -> 'a) (item : t) : 'a =
  match item with
  | Word w -> ( try parse w with Failure _ | Invalid_argument _ -> unexpected what item)
  | List _ -> unexpected what item

let number : t -> Z.t = word "a number" Z.of_string
let index : t -> int = word "an index" int_of_string
let flag : t -> bool = word "true or false" bool_of_string

(* Bytes are an [x] and two hexadecimal digits for each. *)
let text : t -> string =
  word "bytes" (fun w ->
      String.init (String.length w / 2) (fun i -> Char.chr (int_of_string ("0x" ^ String.sub w ((2 * i) + 1) 2))))

let bytes (item : t) : Z.t list = text item |> String.to_seq |> Seq.map (fun c -> Z.of_int (Char.code c)) |> List.of_seq

let list (each : t -> 'a) : t -> 'a list = function
  | List items -> List.rev (List.rev_map each items)
  | other -> unexpected "a list" other

let option (some : t -> 'a) : t -> 'a option = function Word "-" -> None | item -> Some (some item)

(* A list, as the function from an index to its item. *)
let table (each : t -> 'a) (items : t) : int -> 'a = Array.get (Array.of_list (list each items))
