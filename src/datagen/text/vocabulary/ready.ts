// A vocabulary that is known when the job is planned: a model's tokenizer, or one that needs no file.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import { DatasetError } from "../../../manifest/errors.js";
import { manifestName, tokenizerFolder } from "../../../manifest/file-names.js";
import { listedFiles, vocabulariesOf, vocabularyFiles, type VocabularyInfo } from "../../../manifest/manifest.js";
import { exists, hashIfPresent } from "../../../storage/files.js";
import { absolutePath, joinPath } from "../../../storage/paths.js";
import { sha256 } from "../../../support/hash.js";
import { locateTokenizer } from "../../../tokenizers/locate.js";
import { openVocabulary } from "../../../tokenizers/open-vocabulary.js";
import { tokenizerOptionsOf, type StoredVocabulary } from "../../../tokenizers/stored.js";
import type { Planning, SettledVocabulary } from "../../job/pipeline.js";
import { loadedTokenizerKey } from "../../job/vocabularies.js";
import { homeFolder } from "../../publish/home.js";
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";

/** Publishing needs the tokenizer again. A large one would hold too much memory until then. */
const LARGEST_KEPT_FILE = 4e6;

export interface ReadyVocabulary {
  settled: SettledVocabulary;
  tokenizer: Tokenizer;
}

/** `label` names the folder of a tokenizer's copy. */
export async function readyVocabulary(
  planning: Planning,
  vocabulary = planning.definition.vocabulary,
  label = planning.definition.name,
): Promise<ReadyVocabulary | undefined> {
  if (!vocabulary) return undefined;
  const { downloads, notice } = planning.recorder.context;
  if (vocabulary.tokenizer !== undefined) {
    const path = await locateTokenizer(vocabulary.tokenizer, downloads);
    refuseOwnName(planning, absolutePath(vocabulary.tokenizer), path);
    const opened = openVocabulary(path, { ...tokenizerOptionsOf(vocabulary), onWarning: notice });
    const ready = pinTokenizer(planning, opened, label);
    if (opened.tokenizer.files[0].bytes.length < LARGEST_KEPT_FILE)
      planning.computed.set(loadedTokenizerKey(ready.settled.info), opened.tokenizer);
    return ready;
  }
  const tokenizer = tokenizerKind(vocabulary.vocabType).load([], {}, notice);
  return { tokenizer, settled: { info: { type: vocabulary.vocabType, size: tokenizer.vocabSize }, paths: [] } };
}

/** Such a job would depend on the manifest that it replaces, and so would never be up to date. */
function refuseOwnName({ definition, options }: Planning, given: string, located: string): void {
  const isOwnName = given === joinPath(options.dataDir, definition.name);
  if (!isOwnName || located === given || !exists(manifestName(given))) return;
  throw new DatasetError(
    `The tokenizer ${given} is the dataset that this run replaces. Give the new one another name with --problem.`,
  );
}

/** Copies the tokenizer's files to the job's folder, so that all units use the same ones, on whatever machine. */
export function pinTokenizer(
  planning: Planning,
  { tokenizer, ...opened }: StoredVocabulary,
  label: string,
): ReadyVocabulary {
  const { definition, jobFolder } = planning;
  const folder = join(jobFolder, tokenizerFolder(label));
  mkdirSync(folder, { recursive: true });
  for (const { name, bytes } of tokenizer.files) writeFileSync(join(folder, name), bytes);
  const prefix = definition.home.folder === undefined || label !== definition.name ? `${tokenizerFolder(label)}/` : "";
  const [main, ...otherFiles] = tokenizer.files.map(({ name, bytes }) => ({
    file: prefix + name,
    sha256: sha256(bytes),
  }));
  const info: VocabularyInfo = { ...opened, ...main, otherFiles, origin: "copied" };
  refuseToOverwrite(planning, info);
  return { tokenizer, settled: { info, paths: tokenizer.files.map(({ name }) => join(folder, name)) } };
}

function refuseToOverwrite({ definition, options, previous }: Planning, info: VocabularyInfo): void {
  if (options.force) return;
  const ours = new Set([
    ...listedFiles(previous),
    ...vocabulariesOf(previous)
      .flatMap(vocabularyFiles)
      .map(({ file }) => file),
  ]);
  for (const { file, sha256: wanted } of vocabularyFiles(info)) {
    const path = joinPath(homeFolder(definition, options.dataDir), file);
    if (ours.has(file) || (hashIfPresent(path) ?? wanted) === wanted) continue;
    throw new DatasetError(
      `The tokenizer is copied to ${path}, where another file is. Move that, name another --data_dir, or pass --force.`,
    );
  }
}
