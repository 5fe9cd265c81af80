// What a SavedModel carries for its caller, in the folder that TensorFlow leaves alone.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import { readTextIfPresent, unlessMissing } from "../../support/files.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import type { TextFormat } from "../data/codec.js";
import type { VocabularyFiles, VocabularyFormat } from "../data/vocabulary.js";
import { ModelError } from "../errors.js";
import type { FolderContent } from "../saved/whole-folder.js";

const ASSETS = "assets.extra";
const DESCRIPTION_PATH = `${ASSETS}/description.json`;

interface Assets {
  files: FolderContent;
  notes: string[];
}

/** A copy of a tokenizer that `transformers` opens, in the folder `name`. */
function copyForTransformers(name: string, { vocabType, code }: VocabularyFormat, tokenizer: Tokenizer): Assets {
  const path = `${ASSETS}/${name}`;
  const { files = [], limits = [] } = (code ? undefined : tokenizerKind(vocabType).exportFiles?.(tokenizer)) ?? {};
  const notes =
    files.length > 0
      ? limits.map((limit) => `${path}: ${limit}`)
      : [[`There is no ${path}, as transformers cannot use this vocabulary.`, ...limits].join(" ")];
  return { files: new Map(files.map((file) => [`${path}/${file.name}`, [file.bytes]])), notes };
}

/** The vocabularies as the model's folder has them, and their copies for `transformers`. */
export function vocabularyAssets(
  text: TextFormat,
  vocabulary: VocabularyFiles,
  { main, inputs }: { main: Tokenizer; inputs?: Tokenizer },
): Assets {
  const copies = [copyForTransformers("tokenizer", text, main)];
  if (inputs) copies.push(copyForTransformers("input_tokenizer", text.inputVocabulary!, inputs));
  const files: FolderContent = new Map(copies.flatMap((copy) => [...copy.files]));
  for (const [name, bytes] of vocabulary) files.set(`${ASSETS}/${name}`, [bytes]);
  const ofInputs = inputs ? [`The inputs have a vocabulary of their own, ${ASSETS}/input_vocabulary.`] : [];
  return { files, notes: [...ofInputs, ...copies.flatMap(({ notes }) => notes)] };
}

/** It lists the folder's other files, so that a later export knows what it may replace. */
export function descriptionFile(facts: object, files: string[]): [string, Uint8Array[]] {
  const description = { writtenBy: `t2t-ts ${PACKAGE_VERSION}`, ...facts, files };
  return [DESCRIPTION_PATH, [Buffer.from(`${JSON.stringify(description, null, 2)}\n`)]];
}

function filesOfEarlierExport(folder: string): unknown[] {
  const text = readTextIfPresent(join(folder, DESCRIPTION_PATH));
  try {
    const { files } = JSON.parse(text ?? "") as { files: unknown[] };
    return [DESCRIPTION_PATH, ...files];
  } catch {
    // Whatever is there is not ours.
    return [];
  }
}

/** The first file or folder below `folder` that is not among `own`, and holds none of them. */
function foreignEntry(folder: string, own: unknown[], prefix = ""): string | undefined {
  for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (own.includes(path) || entry.name === ".DS_Store") continue;
    const holdsOwn = entry.isDirectory() && own.some((file) => String(file).startsWith(`${path}/`));
    const foreign = holdsOwn ? foreignEntry(folder, own, `${path}/`) : path;
    if (foreign !== undefined) return foreign;
  }
  return undefined;
}

/** A SavedModel replaces its whole folder, so that must hold nothing but an earlier one of ours. */
export function checkReplaceable(folder: string): void {
  const stats = unlessMissing(() => statSync(folder));
  if (!stats) return;
  if (!stats.isDirectory()) throw new ModelError(`${folder} is a file. Name a new or empty folder for the SavedModel.`);
  const foreign = foreignEntry(folder, filesOfEarlierExport(folder));
  if (foreign !== undefined)
    throw new ModelError(`${folder} holds ${foreign}, which the SavedModel would replace. Name a new or empty folder.`);
}
