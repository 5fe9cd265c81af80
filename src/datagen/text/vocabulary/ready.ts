// A vocabulary that is known when the job is planned: a model's tokenizer, or one that needs no file.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import { DatasetError } from "../../../manifest/errors.js";
import { tokenizerFolder } from "../../../manifest/file-names.js";
import { listedFiles, vocabularyFiles, type VocabularyInfo } from "../../../manifest/manifest.js";
import { hashIfPresent } from "../../../storage/files.js";
import { joinPath } from "../../../storage/paths.js";
import { sha256 } from "../../../support/hash.js";
import { locateTokenizer } from "../../../tokenizers/locate.js";
import { openVocabulary } from "../../../tokenizers/open-vocabulary.js";
import { tokenizerOptionsOf } from "../../../tokenizers/stored.js";
import type { Planning, SettledVocabulary } from "../../job/pipeline.js";
import { homeFolder } from "../../publish/home.js";
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";

export interface ReadyVocabulary {
  settled: SettledVocabulary;
  tokenizer: Tokenizer;
}

export async function readyVocabulary(planning: Planning): Promise<ReadyVocabulary | undefined> {
  const { vocabulary } = planning.definition;
  if (!vocabulary) return undefined;
  if (vocabulary.tokenizer !== undefined) return pinTokenizer(planning, vocabulary.tokenizer);
  const tokenizer = tokenizerKind(vocabulary.vocabType).load([], {}, planning.recorder.context.notice);
  return { tokenizer, settled: { info: { type: vocabulary.vocabType, size: tokenizer.vocabSize }, paths: [] } };
}

/** Copies the tokenizer's files to the job's folder, so that all units use the same ones, on whatever machine. */
async function pinTokenizer(planning: Planning, source: string): Promise<ReadyVocabulary> {
  const { definition, recorder, jobFolder } = planning;
  const path = await locateTokenizer(source, recorder.context.downloads);
  const options = { ...tokenizerOptionsOf(definition.vocabulary!), onWarning: recorder.context.notice };
  const { tokenizer, ...opened } = openVocabulary(path, options);

  const folder = join(jobFolder, "tokenizer");
  mkdirSync(folder, { recursive: true });
  for (const { name, bytes } of tokenizer.files) writeFileSync(join(folder, name), bytes);
  const prefix = definition.home.folder === undefined ? `${tokenizerFolder(definition.name)}/` : "";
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
  const ours = new Set([...listedFiles(previous), ...vocabularyFiles(previous?.vocabulary).map(({ file }) => file)]);
  for (const { file, sha256: wanted } of vocabularyFiles(info)) {
    const path = joinPath(homeFolder(definition, options.dataDir), file);
    if (ours.has(file) || (hashIfPresent(path) ?? wanted) === wanted) continue;
    throw new DatasetError(
      `The tokenizer is copied to ${path}, where another file is. Move that, name another --data_dir, or pass --force.`,
    );
  }
}
