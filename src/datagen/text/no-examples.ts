import { ProblemError } from "../../problem/errors.js";
import { formatCount } from "../../support/format.js";
import type { Job } from "../job/job.js";
import type { AnyStage } from "../job/stage.js";
import { addCounts } from "../job/work-log.js";
import { droppedBySteps } from "./cleaning/funnel.js";
import { callsOf } from "./plan.js";

const FILES_NAMED = 4;

/** The error for a job that has come to `stage` with nothing left to work on. It says where the samples went. */
export function noExamples(job: Job, stage: AnyStage, what = "no examples at all"): ProblemError {
  const { dropped } = job.logBefore(stage);
  addCounts(dropped, droppedBySteps(job));
  const reasons = Object.entries(dropped).map(([reason, count]) => `${formatCount(count)} dropped: ${reason}`);
  const files = callsOf(job).flatMap(
    ({ files }) => files?.cuts.flatMap((cut) => cut.files.map(({ path }) => path)) ?? [],
  );
  const guess = files.length > 0 ? `${files.slice(0, FILES_NAMED).join(", ")}: no lines` : "are its files empty?";
  const cause = reasons.join("; ") || guess;
  return new ProblemError(`Problem ${job.spec.definition.name} has ${what} (${cause}). Nothing was written.`);
}
