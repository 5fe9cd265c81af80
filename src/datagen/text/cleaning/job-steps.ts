// A job's steps: what planning gathers for them, and how each thread comes by them.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Definition } from "../../../problem/definition.js";
import type { Problem } from "../../../problem/kinds/problem.js";
import { reviveProblem } from "../../../problem/loading/locator.js";
import { laterMember } from "../../../problem/overrides.js";
import { isCorpusStep, type AnyStep, type CorpusStep, type SampleStep } from "../../../steps/step.js";
import { makeStep } from "../../../steps/steps.js";
import type { Job } from "../../job/job.js";
import type { Planning } from "../../job/pipeline.js";
import { textSpec, type TextPlan } from "../plan.js";
import { ownStep } from "./own-steps.js";

/** Steps with their indexes among the job's. */
export type Numbered<Step> = [index: number, step: Step][];

export const gatheredFile = (jobFolder: string, step: number): string => join(jobFolder, `gathered-${step}`);

function makeSteps({ steps, fields }: Definition): Numbered<AnyStep | undefined> {
  return steps.map((choice, index) => [index, makeStep(choice, fields)]);
}

export function corpusStepsIn(definition: Definition): Numbered<CorpusStep> {
  return makeSteps(definition).flatMap(([index, step]) => (step && isCorpusStep(step) ? [[index, step]] : []));
}

/** They are made once on each thread. */
export function corpusStepsOf(job: Job): Numbered<CorpusStep> {
  return job.once("corpus steps", () => corpusStepsIn(job.spec.definition));
}

/** For when this thread is done with them, and their tables can go. */
export function releaseSteps(job: Job): void {
  job.forget("corpus steps");
  job.forget("sample steps");
}

/** Has the steps read the files that they depend on, and saves the results for the job's units. */
export async function gatherForSteps({ definition, jobFolder }: Planning): Promise<TextPlan["gathered"]> {
  const reasons: TextPlan["gathered"] = {};
  for (const [index, step] of makeSteps(definition)) {
    if (!step || isCorpusStep(step) || !step.gather) continue;
    const gathered = await step.gather();
    mkdirSync(jobFolder, { recursive: true });
    writeFileSync(gatheredFile(jobFolder, index), gathered.bytes);
    reasons[index] = gathered.reasons;
  }
  return reasons;
}

/** Whether the problem has steps of its own that no other thread can load. They then run where the problem is. */
export function stepsStayWithProblem({ spec }: Job): boolean {
  return !spec.locator && spec.definition.steps.some(({ own }) => own !== undefined);
}

async function loadSampleSteps(job: Job, problem: () => Promise<Problem>): Promise<Numbered<SampleStep>> {
  const { definition, plan } = textSpec(job);
  const loaded: Numbered<SampleStep> = [];
  for (const [index, made] of makeSteps(definition)) {
    const step =
      made ?? ownStep(laterMember(await problem(), "steps")![definition.steps[index].own!], definition.fields);
    if (isCorpusStep(step)) continue;
    const reasons = plan.gathered[index];
    await step.load?.(reasons && { reasons, bytes: readFileSync(gatheredFile(job.folder, index)) });
    loaded.push([index, step]);
  }
  return loaded;
}

/** They are loaded once on each thread. A caller that has the problem at hand passes it. */
export function sampleStepsOf(job: Job, problem?: () => Promise<Problem>): Promise<Numbered<SampleStep>> {
  const revived = (): Promise<Problem> => job.once("problem", () => reviveProblem(job.spec.locator!));
  return job.once("sample steps", () => loadSampleSteps(job, problem ?? revived));
}
