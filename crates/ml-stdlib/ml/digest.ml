(* Message digests: MD5 and BLAKE2b. *)

module type S = sig
  type t = string
  val hash_length : int
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val string : string -> t
  val bytes : bytes -> t
  val substring : string -> int -> int -> t
  val subbytes : bytes -> int -> int -> t
  val channel : in_channel -> int -> t
  val file : string -> t
  val output : out_channel -> t -> unit
  val input : in_channel -> t
  val to_hex : t -> string
  val of_hex : string -> t
end

module Make (Hash : sig
  val size : int
  val digest : string -> int -> int -> string
end) : S = struct
  type t = string

  let hash_length = Hash.size
  let compare = String.compare
  let equal = String.equal
  let string s = Hash.digest s 0 (String.length s)

  let range name s offset n =
    if offset < 0 || n < 0 || offset > String.length s - n then invalid_arg name else Hash.digest s offset n

  let substring s offset n = range "Digest.substring" s offset n
  let bytes b = string (Bytes.unsafe_to_string b)
  let subbytes b offset n = substring (Bytes.unsafe_to_string b) offset n
  let channel source n = string (if n < 0 then In_channel.input_all source else really_input_string source n)
  let file path = In_channel.with_open_bin path (fun source -> channel source (-1))
  let output target digest = output_string target digest
  let input source = really_input_string source hash_length

  let to_hex digest =
    if String.length digest <> hash_length then invalid_arg "Digest.to_hex";
    String.init (2 * hash_length) (fun i -> "0123456789abcdef".[(int_of_char digest.[i / 2] lsr (4 - (4 * (i land 1)))) land 15])

  let of_hex text =
    let digit i =
      match text.[i] with
      | '0' .. '9' as c -> int_of_char c - 48
      | ('a' .. 'f' | 'A' .. 'F') as c -> (int_of_char c lor 32) - 87
      | _ -> invalid_arg "Digest.of_hex"
    in
    if String.length text <> 2 * hash_length then invalid_arg "Digest.of_hex";
    String.init hash_length (fun i -> char_of_int ((16 * digit (2 * i)) + digit ((2 * i) + 1)))
end

external md5 : string -> int -> int -> bytes -> unit = "lfc_md5"

module MD5 = Make (struct
  let size = 16

  let digest s offset n =
    let result = Bytes.create size in
    md5 s offset n result;
    Bytes.unsafe_to_string result
end)

module BLAKE128 = Make (struct let size = 16 let digest s offset n = Lfc_blake2.digest size s offset n end)
module BLAKE256 = Make (struct let size = 32 let digest s offset n = Lfc_blake2.digest size s offset n end)
module BLAKE512 = Make (struct let size = 64 let digest s offset n = Lfc_blake2.digest size s offset n end)
include MD5

let from_hex = of_hex
