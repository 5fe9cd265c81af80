// Tiny tokenizers, written out in full.
import protobuf from "protobufjs";
import type { TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import { BYTE_CHARACTERS } from "../../../encoders/huggingface/byte-alphabet.js";
import { recognizeType, tokenizerKind } from "../../../encoders/kinds.js";

/** Loads files by name. The first is the tokenizer, and one that is not bytes or text is written as JSON. */
export function load(contents: Record<string, unknown>, options: TokenizerOptions = {}) {
  const files = Object.entries(contents).map(([name, content]) => {
    const text = typeof content === "string" ? content : JSON.stringify(content);
    return { name, bytes: content instanceof Uint8Array ? content : Buffer.from(text) };
  });
  const warnings: string[] = [];
  const tokenizer = tokenizerKind(recognizeType(files[0])).load(files, options, (message) => warnings.push(message));
  return { tokenizer, warnings };
}

export const numbered = (tokens: string[]) => Object.fromEntries(tokens.map((token, id) => [token, id]));

export function added(content: string, flags: Record<string, boolean> = {}) {
  return {
    id: 0,
    content,
    special: true,
    normalized: false,
    single_word: false,
    lstrip: false,
    rstrip: false,
    ...flags,
  };
}

/** Each byte has its own value as its id, and the merges follow from 256 on. */
export function byteLevel(merges: string[], parts: object = {}) {
  const vocab = numbered([...BYTE_CHARACTERS, ...merges.map((merge) => merge.replace(" ", ""))]);
  const section = { type: "ByteLevel", add_prefix_space: false, trim_offsets: true };
  return { version: "1.0", pre_tokenizer: section, decoder: section, model: { type: "BPE", vocab, merges }, ...parts };
}

const { root } = protobuf.parse(`
  syntax = "proto2";
  message Piece { optional string piece = 1; optional float score = 2; optional int32 type = 3; }
  message Trainer { optional int32 type = 3; optional bool byteFallback = 35; }
  message Normalizer { optional bytes map = 2; optional bool dummyPrefix = 3; optional bool removeExtra = 4; }
  message Model { repeated Piece pieces = 1; optional Trainer trainer = 2; optional Normalizer normalizer = 3; }
`);

/** A .model whose first ids are `<unk>`, `<s>` and `</s>`. */
export function sentencePiece(tokens: [piece: string, score: number, type?: number][], trainer = {}, normalizer = {}) {
  const all = [["<unk>", 0, 2], ["<s>", 0, 3], ["</s>", 0, 3], ...tokens];
  const pieces = all.map(([piece, score, type]) => ({ piece, score, type }));
  return root.lookupType("Model").encode({ pieces, trainer, normalizer }).finish();
}
