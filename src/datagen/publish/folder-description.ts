// The files beside the shards in a problem's own folder: the dataset card, and the tokenizer for `transformers`.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tokenizerKind } from "../../../encoders/kinds.js";
import { CARD_FILE } from "../../manifest/file-names.js";
import type { Manifest } from "../../manifest/manifest.js";
import { loadStoredTokenizer } from "../../tokenizers/stored.js";
import type { Job } from "../job/job.js";
import type { JobOutput } from "../job/pipeline.js";
import { distinctVocabularies, loadedTokenizerKey } from "../job/vocabularies.js";
import { datasetCard } from "./dataset-card.js";

/** Writes them to the staging folder, adds its notices to the manifest, and returns the names of the files. */
export function stageFolderDescription(job: Job, output: JobOutput, manifest: Manifest): string[] {
  const exported = stageTokenizer(job, output, manifest.notices);
  const files = [...Object.keys(output.sideFiles ?? {}), ...exported];
  writeFileSync(join(job.stagingDir, CARD_FILE), datasetCard(manifest, files));
  return [CARD_FILE, ...exported];
}

function stageTokenizer(job: Job, { vocabulary, sideFiles = {} }: JobOutput, notices: string[]): string[] {
  if (!vocabulary) return [];
  const { info, paths } = distinctVocabularies(vocabulary)[0];
  if (info.needsCode || distinctVocabularies(vocabulary).length > 1) {
    notices.push("There is no tokenizer for transformers, since one file cannot stand for the problem's encoders.");
    return [];
  }
  if (info.appendedTokens) {
    notices.push("The task ids are in none of the tokenizer's files. The manifest lists them, as appendedTokens.");
    return [];
  }
  const tokenizer = job.once(loadedTokenizerKey(info), () => loadStoredTokenizer(info, paths));
  const exported = tokenizerKind(info.type).exportFiles?.(tokenizer);
  const { files = [], limits = [] } = exported ?? {};
  notices.push(...limits.map((limit) => `The tokenizer for transformers: ${limit}`));
  for (const { name, bytes } of files) {
    if (!Object.hasOwn(sideFiles, name)) {
      writeFileSync(join(job.stagingDir, name), bytes);
    } else if (!readFileSync(sideFiles[name]).equals(bytes)) {
      // The shards rest on the copy, and the manifest has its hash.
      notices.push(
        `The tokenizer's ${name} is copied as it is, so AutoTokenizer may not know its class or its end token. ` +
          "t2t export-vocab writes a folder in which it does.",
      );
    }
  }
  return files.map(({ name }) => name);
}
