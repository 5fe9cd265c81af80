// A model on disk: model.json, the weights and the vocabulary. A checkpoint adds the optimizer and the place in the data.
import { createHash } from "node:crypto";
import { fstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { TOKENIZER_KINDS } from "../../../encoders/kinds.js";
import { errorMessage } from "../../support/errors.js";
import { readInto, unlessMissing, withFile } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { aCount, aString, anything, holds, listOf, mapOf, objectWith, oneOf, optional } from "../../support/shape.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import type { TextFormat } from "../data/codec.js";
import { isVocabularyFile, type VocabularyFiles } from "../data/vocabulary.js";
import { ModelError } from "../errors.js";
import type { Task } from "../network/model.js";
import type { Tally } from "../network/softmax-loss.js";
import type { NamedArrays } from "../network/weights.js";
import type { Settings } from "../settings.js";
import { fromSafetensors, toSafetensors } from "./safetensors.js";
import { writeWholeFolder } from "./whole-folder.js";

/** Version 2 adds the optional members of `text`. A model without those is written as version 1, which any release reads. */
const FORMAT_VERSION = 2;
export const DESCRIPTION_FILE = "model.json";
export const WEIGHTS_FILE = "weights.safetensors";
export const OPTIMIZER_FILE = "optimizer.safetensors";
/** Node hashes less than 2 GiB in one call. */
const HASHED_AT_ONCE = 2 ** 30;

/** Where training stands: `batch` batches of the epoch `epoch`, counted from 0, are done. */
export interface Place {
  seed: number;
  epoch: number;
  batch: number;
  /** Set if they were named. */
  trainSplit?: string;
  evalSplit?: string;
  /** The sums over the steps since the last measurement of training, if there are any. The next one goes on from them. */
  unmeasured?: Tally;
  /** The first step whose evaluation is of the present eval data, if that has changed. */
  evalDataSince?: number;
}

export interface ModelFacts {
  problem: string;
  model: string;
  hparamsSet: string;
  hparams: Settings;
  task: Task;
  text: TextFormat;
  step: number;
  /** Only a checkpoint has it. */
  place?: Place;
}

export interface ModelDescription extends ModelFacts {
  formatVersion: number;
  writtenBy: string;
  /** The SHA-256 of each other file in the folder. */
  files: Record<string, string>;
}

export interface ModelContent {
  facts: ModelFacts;
  vocabulary: VocabularyFiles;
  weights: NamedArrays;
  optimizer?: NamedArrays;
}

const VOCABULARY_FORMAT = {
  vocabType: aString,
  oovToken: optional(aString),
  tokenizerOptions: optional(mapOf(anything)),
  code: optional(objectWith({ size: aCount })),
};

const checkDescription = objectWith({
  formatVersion: oneOf(1, FORMAT_VERSION),
  problem: aString,
  model: aString,
  hparamsSet: aString,
  hparams: mapOf(holds((value) => ["number", "string", "boolean"].includes(typeof value))),
  task: objectWith({
    kind: oneOf("text", "language_model", "class"),
    vocabSize: aCount,
    inputVocabSize: optional(aCount),
    labels: listOf(aString),
  }),
  text: objectWith({
    ...VOCABULARY_FORMAT,
    inputVocabulary: optional(objectWith(VOCABULARY_FORMAT)),
    dataDir: optional(aString),
    inputs: oneOf("text", "texts", "question"),
    inputsPrefix: aString,
    targetsPrefix: aString,
  }),
  step: aCount,
  place: optional(
    objectWith({
      seed: holds(Number.isSafeInteger),
      epoch: aCount,
      batch: aCount,
      trainSplit: optional(aString),
      evalSplit: optional(aString),
      unmeasured: optional(objectWith({ targets: aCount, loss: holds(Number.isFinite), correct: aCount })),
      evalDataSince: optional(aCount),
    }),
  ),
  // These names are joined to the folder, so none may lead out of it.
  files: (files, path) =>
    mapOf(aString)(files, path) ?? (Object.keys(files!).every((name) => /^\w[\w.-]*$/.test(name)) ? undefined : path),
});

export function hashOf(pieces: Uint8Array[]): string {
  const hash = createHash("sha256");
  for (const piece of pieces)
    for (let at = 0; at < piece.length; at += HASHED_AT_ONCE) hash.update(piece.subarray(at, at + HASHED_AT_ONCE));
  return hash.digest("hex");
}

function damaged(path: string, why: string): ModelError {
  return new ModelError(
    `${path} is damaged: ${why}. Restore it. If it is part of a checkpoint, moving that folder away brings back the one before.`,
  );
}

export function readDescription(folder: string): ModelDescription {
  const path = join(folder, DESCRIPTION_FILE);
  let value: Partial<ModelDescription> | null;
  try {
    value = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")) as typeof value;
  } catch (error) {
    throw damaged(path, errorMessage(error));
  }
  const version = value?.formatVersion;
  if (typeof version === "number" && version > FORMAT_VERSION) {
    throw new ModelError(
      `${path} has format version ${version}, and this t2t-ts reads up to ${FORMAT_VERSION}. Install a newer t2t-ts.`,
    );
  }
  if (Object.hasOwn(value ?? {}, "modelTopology"))
    throw new ModelError(`${path} is one of TensorFlow.js's own models. Name a folder that t2t-trainer wrote.`);
  const misfit = checkDescription(value, "model");
  if (misfit !== undefined) throw damaged(path, `${misfit} is missing or wrong`);
  const description = value as ModelDescription;
  const { text } = description;
  const unknown = [text, text.inputVocabulary ?? text].find(
    ({ vocabType, code }) => !TOKENIZER_KINDS.has(vocabType) && !(vocabType === "custom" && code),
  );
  if (!unknown) return description;
  throw new ModelError(
    `${path} names the kind of tokenizer ${showValue(unknown.vocabType)}, which is unknown. Install a newer t2t-ts.`,
  );
}

/** `readFileSync` refuses a file of 2 GiB or more. */
function readLargeFile(path: string): Buffer {
  return withFile(path, "r", (descriptor) => {
    const content = Buffer.allocUnsafe(fstatSync(descriptor).size);
    return content.subarray(0, readInto(descriptor, content, 0));
  });
}

function readChecked(folder: string, { files }: ModelDescription, name: string): Buffer {
  const path = join(folder, name);
  const content = unlessMissing(() => readLargeFile(path));
  if (!content) throw damaged(folder, `${name} is missing`);
  if (hashOf([content]) !== files[name]) throw damaged(path, `its SHA-256 is not the one in ${DESCRIPTION_FILE}`);
  return content;
}

export function readArrays(folder: string, description: ModelDescription, name: string): NamedArrays {
  return fromSafetensors(readChecked(folder, description, name));
}

export function vocabularyFilesOf({ files }: ModelDescription): string[] {
  return Object.keys(files).filter(isVocabularyFile);
}

export function readVocabularyFiles(folder: string, description: ModelDescription): VocabularyFiles {
  return new Map(vocabularyFilesOf(description).map((name) => [name, readChecked(folder, description, name)]));
}

/** The folder appears whole or not at all, and takes the place of one that is there. */
export function writeModelFolder(folder: string, { facts, vocabulary, weights, optimizer }: ModelContent): void {
  const files = new Map([...vocabulary].map(([name, content]) => [name, [content]]));
  files.set(WEIGHTS_FILE, toSafetensors(weights));
  if (optimizer) files.set(OPTIMIZER_FILE, toSafetensors(optimizer));
  const description: ModelDescription = {
    formatVersion:
      (facts.text.tokenizerOptions ?? facts.text.inputVocabulary ?? facts.text.dataDir) ? FORMAT_VERSION : 1,
    writtenBy: `t2t-ts ${PACKAGE_VERSION}`,
    ...facts,
    files: Object.fromEntries([...files].map(([name, pieces]) => [name, hashOf(pieces)])),
  };
  files.set(DESCRIPTION_FILE, [Buffer.from(`${JSON.stringify(description, null, 2)}\n`)]);
  writeWholeFolder(folder, files);
}
