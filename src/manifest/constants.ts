import type { FormatName } from "../formats/formats.js";

/** The splits of a dataset. In file names, the eval split is spelled `dev`. */
export const DatasetSplit = { TRAIN: "train", EVAL: "eval", TEST: "test" } as const;
export type DatasetSplit = (typeof DatasetSplit)[keyof typeof DatasetSplit];

/** How text becomes ids: by Tensor2Tensor's subwords, by UTF-8 bytes, by whole words, or by byte-level BPE. With NONE, it stays text. */
export const VocabType = {
  SUBWORD: "subwords",
  CHARACTER: "character",
  TOKEN: "tokens",
  BPE: "bpe",
  NONE: "none",
} as const;
export type VocabType = (typeof VocabType)[keyof typeof VocabType];

/** The formats of shards. */
export const FORMAT_NAMES: readonly FormatName[] = ["tfrecord", "parquet", "jsonl", "megatron", "flat", "arrayrecord"];

/** What kind of thing a feature holds, with Tensor2Tensor's numbers. It is recorded in the manifest. */
export const SpaceID = {
  GENERIC: 0,
  IMAGE_LABEL: 1,
  EN_CHR: 2,
  EN_TOK: 3,
  EN_BPE_TOK: 4,
  FR_CHR: 5,
  FR_TOK: 6,
  DE_CHR: 7,
  DE_TOK: 8,
  DE_BPE_TOK: 9,
  DIGIT_0: 10,
  DIGIT_1: 11,
  AUDIO_WAV: 12,
  AUDIO_SPECTRAL: 13,
  PARSE_CHR: 14,
  PARSE_TOK: 15,
  ZH_TOK: 16,
  ICE_CHAR: 17,
  ICE_TOK: 18,
  ICE_PARSE_TOK: 19,
  MK_TOK: 20,
  CS_TOK: 21,
  CS_CHR: 22,
  DNA: 23,
  REAL: 24,
  IMAGE: 25,
  PEPTIDE: 26,
  PY_TOK: 27,
  CPP_TOK: 28,
  STROKES: 29,
  PICKLED_PYTHON: 30,
} as const;
export type SpaceID = (typeof SpaceID)[keyof typeof SpaceID];
