// The table of the kinds of tokenizer.
import { bpeKind } from "./bpe/kind.js";
import type { TokenizerFile, TokenizerKind } from "./core/tokenizer.js";
import { huggingFaceKind } from "./huggingface/kind.js";
import { sentencePieceKind } from "./sentencepiece/kind.js";
import { characterKind } from "./t2t/character-kind.js";
import { subwordKind } from "./t2t/subword-kind.js";
import { wordKind } from "./t2t/word-kind.js";
import { tfdsKind } from "./tfds/kind.js";

/**
 * The kinds, by the name that settings and manifests use. A file is of the first kind that recognises it, so the list
 * of words, which may hold anything, comes last.
 */
export const TOKENIZER_KINDS = new Map<string, TokenizerKind>([
  ["character", characterKind],
  ["sentencepiece", sentencePieceKind],
  ["bpe", bpeKind],
  ["huggingface", huggingFaceKind],
  ["tfds", tfdsKind],
  ["subwords", subwordKind],
  ["tokens", wordKind],
]);

/** `type` has been checked against the table, as a setting or as part of a manifest. */
export function tokenizerKind(type: string): TokenizerKind {
  return TOKENIZER_KINDS.get(type)!;
}

/** The name of the kind that a vocabulary's file is of. */
export function recognizeType(file: TokenizerFile): string {
  return [...TOKENIZER_KINDS].find(([, kind]) => kind.recognizes?.(file))![0];
}
