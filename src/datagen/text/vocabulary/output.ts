// What a finished job publishes of its vocabularies.
import { vocabularyFiles } from "../../../manifest/manifest.js";
import type { Job } from "../../job/job.js";
import type { JobOutput } from "../../job/pipeline.js";
import { distinctVocabularies } from "../../job/vocabularies.js";
import type { Log } from "../../job/work-log.js";
import { textSpec } from "../plan.js";
import { settledVocabulary } from "../vocab-stage.js";
import { wasEncoderUsed } from "./encoder-watch.js";
import { refuseChangedVocabulary } from "./origin.js";

type VocabularyOutput = Pick<JobOutput, "vocabulary" | "sideFiles" | "confirm">;

export function vocabularyOutput(job: Job): VocabularyOutput {
  const vocabulary = settledVocabulary(job);
  if (!vocabulary) return {};
  const { definition, options, premise } = textSpec(job);
  const all = distinctVocabularies(vocabulary);
  // In the folder that all problems share, a file that we did not make stays as it is.
  const shared = all.filter(
    ({ info }) => definition.home.folder === undefined && info.file && info.origin !== "copied",
  );
  const written = all.filter((each) => !shared.includes(each) || each.info.origin === "built");
  const sideFiles = written.flatMap(({ info, paths }) =>
    vocabularyFiles(info).map(({ file }, at) => [file, paths[at]]),
  );
  // A premise that has changed makes the next run start anew. A plan does not.
  const advice = premise ? "Run again." : "Run again with --force.";
  return {
    vocabulary,
    sideFiles: Object.fromEntries(sideFiles),
    confirm() {
      for (const { info, existing } of shared)
        refuseChangedVocabulary(info, premise?.existing ?? existing, options.dataDir, advice);
    },
  };
}

/** A vocabulary that was built in this very job can have made ids only through the encoder that we handed out. */
export function isVocabularyUnused(job: Job, log: Log): boolean {
  const { definition, premise } = textSpec(job);
  if (!definition.encodesItself || !premise || definition.vocabulary!.method === "loadVocab") return false;
  return settledVocabulary(job)!.info.origin === "built" && !wasEncoderUsed(log);
}

/** All that is known of such ids is that they are below that vocabulary's size. */
export function undecodableOutput(job: Job): VocabularyOutput {
  const { size } = settledVocabulary(job)!.info;
  return { vocabulary: { info: { type: "custom", size, needsCode: "decode" }, paths: [] } };
}
