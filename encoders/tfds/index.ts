// TensorFlow Datasets' text encoders, and the loading of a file whose kind is not known beforehand.
import { VocabularyError } from "../core/errors.js";
import { isFile } from "../platform/index.js";
import { ByteTextEncoder } from "./byte-text-encoder.js";
import { EXTENSIONS, kindOfFile } from "./encoder-file.js";
import { SubwordTextEncoder } from "./subword-text-encoder.js";
import type { TextEncoder } from "./text-encoder.js";
import { TokenTextEncoder } from "./token-text-encoder.js";

export * from "./text.js";

const ENCODERS = { SubwordTextEncoder, TokenTextEncoder, ByteTextEncoder };
const KINDS = Object.keys(ENCODERS) as (keyof typeof ENCODERS)[];

function savedKinds(prefix: string): (keyof typeof ENCODERS)[] {
  const ownKind = kindOfFile(prefix);
  const own = KINDS.filter((kind) => kind === ownKind);
  return own.length > 0 ? own : KINDS.filter((kind) => isFile(prefix + EXTENSIONS[kind]));
}

/** Whether {@link loadTextEncoder} has something to load. */
export function hasTextEncoder(prefix: string): boolean {
  return savedKinds(prefix).length > 0;
}

/** Loads whichever encoder was saved under `prefix`, which may also be the path of its file. */
export function loadTextEncoder(prefix: string): TextEncoder {
  const kinds = savedKinds(prefix);
  if (kinds.length === 1) return ENCODERS[kinds[0]].loadFromFile(prefix);
  if (kindOfFile(prefix) === "Tokenizer") {
    throw new VocabularyError(`${prefix} holds a Tokenizer, which has no ids. Name the .tokens file that uses it.`);
  }
  const files = (kinds.length > 0 ? kinds : KINDS).map((kind) => prefix + EXTENSIONS[kind]).join(", ");
  throw new VocabularyError(
    kinds.length > 0
      ? `Several text encoders are saved under one prefix: ${files}. Name one file, or remove the others.`
      : `No text encoder is saved under ${prefix}. Expected one of ${files}.`,
  );
}
