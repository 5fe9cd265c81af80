// What a SavedModel carries for its caller, in the folder that TensorFlow leaves alone.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import { readTextIfPresent, unlessMissing } from "../../support/files.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import type { TextFormat } from "../data/codec.js";
import type { VocabularyFiles } from "../data/vocabulary.js";
import { ModelError } from "../errors.js";
import type { FolderContent } from "../saved/whole-folder.js";

const ASSETS = "assets.extra";
const DESCRIPTION_PATH = `${ASSETS}/description.json`;

/** The vocabulary as the model's folder has it, and a copy that `transformers` opens. */
export function vocabularyAssets(
  { vocabType, code, inputVocabulary }: TextFormat,
  vocabulary: VocabularyFiles,
  tokenizer: Tokenizer,
): { files: FolderContent; notes: string[] } {
  const files: FolderContent = new Map([...vocabulary].map(([name, bytes]) => [`${ASSETS}/${name}`, [bytes]]));
  const copy = (code ? undefined : tokenizerKind(vocabType).exportFiles?.(tokenizer)) ?? { files: [], limits: [] };
  if (inputVocabulary)
    copy.limits.push(`It is that of the outputs. The inputs' vocabulary is ${ASSETS}/input_vocabulary.`);
  const copyPath = `${ASSETS}/tokenizer`;
  for (const { name, bytes } of copy.files) files.set(`${copyPath}/${name}`, [bytes]);
  const notes =
    copy.files.length > 0
      ? copy.limits.map((limit) => `${copyPath}: ${limit}`)
      : [[`There is no ${copyPath}, as transformers cannot use this vocabulary.`, ...copy.limits].join(" ")];
  return { files, notes };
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
