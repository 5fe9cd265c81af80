import { DEFAULT_FORMAT } from "../../formats/formats.js";
import { UNREPEATABLE } from "../../manifest/fingerprints.js";
import { versionNeededFor, type Manifest, type SplitInfo } from "../../manifest/manifest.js";
import { storedFeatures } from "../../problem/stored-features.js";
import { asJson } from "../../support/json.js";
import { WRITTEN_BY } from "../../support/version.js";
import type { Job } from "../job/job.js";
import type { JobOutput, WrittenShard } from "../job/pipeline.js";
import { sum } from "../job/unit-sizes.js";
import { addCounts } from "../job/work-log.js";
import { storedTrace, variedVariableNotices } from "./doubts.js";
import { fingerprintedInputs } from "./fingerprint-stage.js";
import { withMaxMemory } from "./memory-setting.js";
import { vocabularyEntries } from "../job/vocabularies.js";

const UNREPEATABLE_INPUTS_NAMED = 5;

function splitsOf(written: WrittenShard[]): SplitInfo[] {
  return [...new Set(written.map(({ split }) => split))].map((name) => {
    const shards = written.flatMap(({ split, forTfds: _, ...shard }) => (split === name ? [shard] : []));
    return { split: name, examples: sum(shards, ({ examples }) => examples), shards };
  });
}

/** The manifest of a job whose stages are all complete, but for the list of its side files. */
export function manifestOf(job: Job, output: JobOutput): Manifest {
  const { definition, recipe } = job.spec;
  const log = job.logBefore();
  addCounts(log.dropped, output.dropped ?? {});
  const inputs = fingerprintedInputs(job);
  const unrepeatable = inputs
    .filter(({ fingerprint }) => fingerprint === UNREPEATABLE)
    .slice(0, UNREPEATABLE_INPUTS_NAMED)
    .map(({ path }) => `${path} is a pipe, or changed during the run, so the next run will rebuild.`);
  const content = {
    writtenBy: WRITTEN_BY,
    problem: definition.home.name,
    ...definition.facts,
    format: definition.format === DEFAULT_FORMAT ? undefined : definition.format,
    features: storedFeatures(definition),
    ...vocabularyEntries(output.vocabulary),
    preprocessedBy: definition.preprocessedBy,
    splits: splitsOf(output.shards),
    dropped: Object.fromEntries(Object.entries(log.dropped).sort(([a], [b]) => (a < b ? -1 : 1))),
    cleaning: output.cleaning,
    mixture: definition.mixture?.info,
    notices: [...log.notices, ...(output.notices ?? []), ...unrepeatable, ...variedVariableNotices(log.trace)],
    config: job.spec.config,
    recipe: log.tallies.cutVocabularies ? withMaxMemory(recipe, job.spec.options.maxMemory) : recipe,
    inputs,
    trace: storedTrace(job, log.trace, inputs),
  };
  return asJson({ formatVersion: versionNeededFor(content), ...content });
}
