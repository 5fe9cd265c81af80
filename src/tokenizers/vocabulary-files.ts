// Tells what kind of vocabulary a file holds from its content, since its name may be anything.
import { basename } from "node:path";
import { VocabularyError } from "../../encoders/core/errors.js";
import { kindOfFile } from "../../encoders/tfds/encoder-file.js";
import * as tfds from "../../encoders/tfds/index.js";
import { readVocabularyText, vocabularyLines } from "../../encoders/core/vocabulary-file.js";
import { loadEncoder } from "./vocabulary.js";
import { VocabType } from "../manifest/constants.js";
import { resolvePath } from "../support/files.js";
import type { StoredVocabulary } from "../dataset/open/stored-dataset.js";

/** The usual spellings of the token for unknown words. The first is ours. */
export const UNKNOWN_WORDS = ["<UNK>", "<unk>", "[UNK]", "UNK"];

export interface RecognizedVocabulary {
  type: VocabType;
  size: number;
  oovToken?: string;
}

/** `knownType` takes the place of the guess. */
export function recognizeVocabulary(path: string, knownType?: VocabType): RecognizedVocabulary {
  const lines = vocabularyLines(readVocabularyText(path)).map((line) => line.trim());
  if (/^### \w+TextEncoder$/.test(lines[0])) {
    throw new VocabularyError(
      `${path} is a vocabulary of TensorFlow Datasets, whose ids differ from Tensor2Tensor's. ` +
        "Name a .subwords file of Tensor2Tensor's kind, or a list of words.",
    );
  }
  const quoted = lines.filter((line) => /^(['"]).*\1$/s.test(line)).length;
  const isSubwords = quoted > lines.length / 2 || lines[0] === "<pad>_";
  const type = knownType ?? (isSubwords ? VocabType.SUBWORD : VocabType.TOKEN);
  const oovToken = type === VocabType.TOKEN ? UNKNOWN_WORDS.find((word) => lines.includes(word)) : undefined;
  return { type, size: lines.length, oovToken };
}

function openTfdsVocabulary(path: string): StoredVocabulary {
  const encoder = tfds.loadTextEncoder(path);
  const shared = { size: encoder.vocabSize, file: basename(path), encoder };
  if (encoder instanceof tfds.TokenTextEncoder) return { ...shared, type: VocabType.TOKEN, oovToken: encoder.oovToken };
  return { ...shared, type: encoder instanceof tfds.ByteTextEncoder ? VocabType.CHARACTER : VocabType.SUBWORD };
}

/** Loads a vocabulary file of any kind, Tensor2Tensor's or TensorFlow Datasets'. */
export function openVocabulary(given: string, onWarning?: (message: string) => void): StoredVocabulary {
  const path = resolvePath(given);
  if (kindOfFile(path)) return openTfdsVocabulary(path);
  const info = recognizeVocabulary(path);
  return { ...info, file: basename(path), encoder: loadEncoder(info, path, onWarning) };
}
