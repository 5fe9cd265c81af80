// Tiny tokenizer.json files, with merges that cross the edges of an answer.
import type { Tokenizer, TokenizerFile, TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import { BYTE_CHARACTERS } from "../../../encoders/huggingface/byte-alphabet.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import { CHAT_TOKENS } from "./templates.js";

export function jsonFile(name: string, value: unknown): TokenizerFile {
  return { name, bytes: Buffer.from(JSON.stringify(value)) };
}

function tokenizerFile(alphabet: string[], merges: string[][], steps: object, modelOptions = {}): TokenizerFile {
  const tokens = [...alphabet, ...merges.map((pair) => pair.join(""))];
  const flags = { special: true, normalized: false, single_word: false, lstrip: false, rstrip: false };
  const added = ["<s>", "</s>", ...CHAT_TOKENS].map((content, index) => {
    return { id: tokens.length + index, content, ...flags };
  });
  const vocab = Object.fromEntries(tokens.map((token, id) => [token, id]));
  return jsonFile("tokenizer.json", {
    added_tokens: added,
    ...steps,
    model: { type: "BPE", vocab, merges, ...modelOptions },
  });
}

const CONFIG = { bos_token: { content: "<s>" }, eos_token: "</s>" };

function load(file: TokenizerFile, config: object, options: TokenizerOptions = {}): Tokenizer {
  return tokenizerKind("huggingface").load([file, jsonFile("tokenizer_config.json", config)], options, () => {});
}

/** As GPT-2's. It joins a space to an "H", and two line breaks. */
export function byteLevelTokenizer(config: object = CONFIG, options?: TokenizerOptions): Tokenizer {
  const byteLevel = { type: "ByteLevel", add_prefix_space: false };
  const merges = ["Ġ H", "Ċ Ċ"].map((merge) => merge.split(" "));
  return load(
    tokenizerFile(BYTE_CHARACTERS, merges, { pre_tokenizer: byteLevel, decoder: byteLevel }),
    config,
    options,
  );
}

/** As Llama 2's, with a dummy prefix after each special token. */
export function dummyPrefixTokenizer(): Tokenizer {
  const bytes = Array.from({ length: 256 }, (_, byte) => `<0x${byte.toString(16).padStart(2, "0").toUpperCase()}>`);
  const printable = Array.from({ length: 94 }, (_, index) => String.fromCharCode(0x21 + index));
  const normalizers = [
    { type: "Prepend", prepend: "▁" },
    { type: "Replace", pattern: { String: " " }, content: "▁" },
  ];
  const steps = { normalizer: { type: "Sequence", normalizers } };
  return load(tokenizerFile([...bytes, ...printable, "▁"], [["▁", "H"]], steps, { byte_fallback: true }), CONFIG);
}
