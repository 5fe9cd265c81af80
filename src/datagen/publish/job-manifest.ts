import type { Field } from "../../problem/fields.js";

import { UNREPEATABLE } from "../../manifest/fingerprints.js";
import type { Job } from "../job/job.js";
import { WRITTEN_BY } from "../job/job-store.js";
import { MANIFEST_VERSION, type FeatureInfo, type Manifest, type SplitInfo } from "../../manifest/manifest.js";
import { mergeLogs } from "../job/work-log.js";
import { STAGES } from "../pipelines.js";
import { fingerprintedInputs } from "./fingerprint-stage.js";
import { shuffleStage } from "../text/shuffle-stage.js";
import { sum } from "../job/stage.js";
import { settledVocabulary } from "../text/vocab-stage.js";
import { sortStage } from "../keyed/sort-stage.js";

function featureOf(field: Field): FeatureInfo {
  if (field.type === "class") return { type: "class", labels: field.labels };
  return field.type === "real" ? { type: "real", length: field.length } : { type: "text" };
}

/** The manifest of a job whose stages are all complete. */
export function manifestOf(job: Job): Manifest {
  const { definition, recipe } = job.spec;
  const log = mergeLogs([
    job.spec.log,
    ...STAGES.flatMap((stage) => job.outcomes(stage)).map((outcome) => outcome.log),
  ]);
  const written = [...job.results(shuffleStage).flat(), ...job.results(sortStage)];
  const splits = [...new Set(written.map(({ split }) => split))].map((name): SplitInfo => {
    const shards = written.flatMap(({ split, ...shard }) => (split === name ? [shard] : []));
    return { split: name, examples: sum(shards, ({ examples }) => examples), shards };
  });
  const inputs = fingerprintedInputs(job);
  const emptyAdvice = definition.settings.isGeneratePerSplit
    ? ""
    : " There are fewer samples than shards; see datasetSplits.";
  const manifest: Manifest = {
    formatVersion: MANIFEST_VERSION,
    writtenBy: WRITTEN_BY,
    problem: definition.tfds?.dataset ?? definition.name,
    ...definition.facts,
    features: Object.fromEntries(definition.fields.map((field) => [field.name, featureOf(field)])),
    vocabulary: settledVocabulary(job)?.info,
    splits,
    dropped: Object.fromEntries(Object.entries(log.dropped).sort(([a], [b]) => (a < b ? -1 : 1))),
    notices: [
      ...log.notices,
      ...splits
        .filter(({ examples }) => examples === 0)
        .map(({ split }) => `The ${split} split has no examples.${emptyAdvice}`),
      ...inputs
        .filter(({ fingerprint }) => fingerprint === UNREPEATABLE)
        .slice(0, 5)
        .map(({ path }) => `${path} is a pipe, or changed during the run, so the next run will rebuild.`),
    ],
    recipe,
    inputs,
  };
  return JSON.parse(JSON.stringify(manifest)) as Manifest;
}
