// Reads a SentencePiece .model, which is the protocol buffer `ModelProto` of sentencepiece_model.proto.
import type { Reader } from "protobufjs/minimal.js";
import { decodeUtf8, protobufReader } from "../platform/index.js";
import { PieceType } from "../published/codes.js";

const MODEL_TYPES = [undefined, "unigram", "bpe", "word", "char"] as const;

export interface NormalizerSpec {
  characterMap: Uint8Array;
  addsDummyPrefix: boolean;
  removesExtraSpaces: boolean;
  escapesSpaces: boolean;
}

export interface TrainerSpec {
  modelType: (typeof MODEL_TYPES)[number];
  treatsSpaceAsSuffix: boolean;
  hasByteFallback: boolean;
  /** What the unknown token decodes to. */
  unknownSurface: string;
  bosPiece: string;
  eosPiece: string;
  padPiece: string;
}

export interface ModelFile {
  /** Token `i` is from `bounds[2 * i]` up to `bounds[2 * i + 1]` in the file's bytes. */
  bounds: number[];
  scores: number[];
  types: PieceType[];
  /** A whole file has both of these. They come after the tokens, so a file that was cut short lacks them. */
  trainer?: TrainerSpec;
  normalizer?: NormalizerSpec;
  denormalizer?: NormalizerSpec;
}

/** A field's tag is its number times 8, plus one of these. */
const VARINT = 0;
const BYTES = 2;
const FLOAT = 5;

/** Calls `readField` with each tag of a message. It returns false for a field that it has not read. */
function readMessage(reader: Reader, end: number, readField: (tag: number) => boolean): void {
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (!readField(tag)) reader.skipType(tag & 7);
  }
  if (reader.pos !== end) throw new RangeError("A field runs past the end of its message.");
}

function endOfNested(reader: Reader): number {
  const length = reader.uint32();
  return reader.pos + length;
}

function readPiece(reader: Reader, model: ModelFile): void {
  let start = 0;
  let end = 0;
  let score = 0;
  let type = PieceType.normal;
  readMessage(reader, endOfNested(reader), (tag) => {
    if (tag === 1 * 8 + BYTES) {
      end = endOfNested(reader);
      start = reader.pos;
      reader.skip(end - start);
    } else if (tag === 2 * 8 + FLOAT) score = reader.float();
    else if (tag === 3 * 8 + VARINT) type = reader.uint32();
    else return false;
    return true;
  });
  model.bounds.push(start, end);
  model.scores.push(score);
  model.types.push(type);
}

/** A message that occurs again adds to the earlier one. */
function readTrainer(reader: Reader, earlier: TrainerSpec | undefined): TrainerSpec {
  const spec: TrainerSpec = earlier ?? {
    modelType: "unigram",
    treatsSpaceAsSuffix: false,
    hasByteFallback: false,
    unknownSurface: " \u2047 ",
    bosPiece: "<s>",
    eosPiece: "</s>",
    padPiece: "<pad>",
  };
  const text = (): string => decodeUtf8(reader.bytes());
  readMessage(reader, endOfNested(reader), (tag) => {
    if (tag === 3 * 8 + VARINT) spec.modelType = MODEL_TYPES[reader.uint32()];
    else if (tag === 24 * 8 + VARINT) spec.treatsSpaceAsSuffix = reader.bool();
    else if (tag === 35 * 8 + VARINT) spec.hasByteFallback = reader.bool();
    else if (tag === 44 * 8 + BYTES) spec.unknownSurface = text();
    else if (tag === 46 * 8 + BYTES) spec.bosPiece = text() || spec.bosPiece;
    else if (tag === 47 * 8 + BYTES) spec.eosPiece = text() || spec.eosPiece;
    else if (tag === 48 * 8 + BYTES) spec.padPiece = text() || spec.padPiece;
    else return false;
    return true;
  });
  return spec;
}

function readNormalizer(reader: Reader, earlier: NormalizerSpec | undefined): NormalizerSpec {
  const spec: NormalizerSpec = earlier ?? {
    characterMap: new Uint8Array(0),
    addsDummyPrefix: true,
    removesExtraSpaces: true,
    escapesSpaces: true,
  };
  readMessage(reader, endOfNested(reader), (tag) => {
    if (tag === 2 * 8 + BYTES) spec.characterMap = reader.bytes();
    else if (tag === 3 * 8 + VARINT) spec.addsDummyPrefix = reader.bool();
    else if (tag === 4 * 8 + VARINT) spec.removesExtraSpaces = reader.bool();
    else if (tag === 5 * 8 + VARINT) spec.escapesSpaces = reader.bool();
    else return false;
    return true;
  });
  return spec;
}

/** Undefined if the bytes are no protocol buffer. It takes the tokens as places in the bytes, and makes no strings. */
export function readModelFile(bytes: Uint8Array): ModelFile | undefined {
  const reader = protobufReader(bytes);
  const model: ModelFile = { bounds: [], scores: [], types: [] };
  try {
    readMessage(reader, bytes.length, (tag) => {
      if (tag === 1 * 8 + BYTES) readPiece(reader, model);
      else if (tag === 2 * 8 + BYTES) model.trainer = readTrainer(reader, model.trainer);
      else if (tag === 3 * 8 + BYTES) model.normalizer = readNormalizer(reader, model.normalizer);
      else if (tag === 5 * 8 + BYTES) model.denormalizer = readNormalizer(reader, model.denormalizer);
      else return false;
      return true;
    });
  } catch {
    return undefined;
  }
  return model;
}

/** Whether bytes start as a model does: with a token, which has its text and then its score or its type. */
export function startsLikeModel(bytes: Uint8Array): boolean {
  const [outerTag, outerLength, textTag, textLength] = bytes;
  const fits = outerTag === 1 * 8 + BYTES && textTag === 1 * 8 + BYTES && outerLength > textLength + 2;
  return fits && [2 * 8 + FLOAT, 3 * 8 + VARINT].includes(bytes[4 + textLength]);
}
