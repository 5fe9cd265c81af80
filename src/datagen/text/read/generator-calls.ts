// Decides which of a problem's generators a job calls, and how each call can be cut into units.
import { isDeepStrictEqual } from "node:util";
import { DatasetSplit } from "../../../manifest/constants.js";
import type { Json, SeededContext } from "../../../problem/context.js";
import type { Definition } from "../../../problem/definition.js";
import { ProblemError, runUserCode } from "../../../problem/errors.js";
import type { Problem } from "../../../problem/kinds/problem.js";
import type { TextProblem } from "../../../problem/kinds/text-problem.js";
import { seededGenerators } from "../../../problem/random/seeding.js";
import { vocabularyOwner } from "../../../problem/vocabulary-definition.js";
import { TextSource } from "../../../sources/text-source.js";
import { showValue } from "../../../support/format.js";
import { asJson } from "../../../support/json.js";
import type { Planning } from "../../job/pipeline.js";
import type { Recorder } from "../../job/work-log.js";
import type { GeneratorCall } from "../plan.js";
import { columnsSuffice } from "./sample-batch.js";
import { generatedSplits } from "../../../problem/splits.js";

/** The problem whose method is called. */
export function providerOf(call: GeneratorCall, problem: Problem): TextProblem<unknown> {
  return call.forExamples ? (problem as TextProblem<unknown>) : vocabularyOwner(problem as TextProblem<unknown>);
}

/** What a call returned during planning, and the recorder of the context that it was given. */
export interface Opened {
  samples: unknown;
  recorder: Recorder;
}

/** The key under which planning keeps what a call returned. */
export function openedKey({ forExamples, split }: GeneratorCall): string {
  return `${forExamples} ${split}`;
}

/** The calls, in the order in which they are made. */
export function listCalls(
  { name, settings, vocabulary, fields: ownFields, columns, encodesItself }: Definition,
  buildsVocabulary: boolean,
  maxCases: number | undefined,
): GeneratorCall[] {
  const fields = [...ownFields, ...columns];
  const splits = generatedSplits(settings);
  const method = encodesItself ? "generateEncodedSamples" : "generateSamples";
  const calls = splits.map((split): GeneratorCall => ({
    method,
    split,
    forExamples: true,
    forVocabulary: false,
    fields,
    limit: maxCases,
  }));
  if (!vocabulary || !buildsVocabulary || vocabulary.method === "loadVocab") return calls;

  const train = calls.find(({ split }) => split === DatasetSplit.TRAIN);
  const fromSamples = vocabulary.method === "generateSamples";
  if (train && fromSamples && vocabulary.owner === name && !encodesItself) {
    train.forVocabulary = true;
    return calls;
  }
  // The owner's vocabulary must be the same whoever builds it, so only its own job may be cut short.
  const limits = [
    fromSamples ? vocabulary.maxSamplesForVocab : undefined,
    vocabulary.owner === name ? maxCases : undefined,
  ];
  const limit = Math.min(...limits.map((value) => value ?? Infinity));
  const forVocabulary: GeneratorCall = {
    method: fromSamples ? "generateSamples" : "generateTextForVocab",
    split: DatasetSplit.TRAIN,
    forExamples: false,
    forVocabulary: true,
    fields: fromSamples ? vocabulary.fields : [],
    limit: limit === Infinity ? undefined : limit,
  };
  return [forVocabulary, ...calls];
}

/**
 * Adds a call's parts, or its files. A method has to be called to see whether it returns a reader, so what it returned
 * is kept, to be used in place of a second call.
 */
export async function inspectCall(call: GeneratorCall, planning: Planning): Promise<void> {
  const { problem, options, recorder, recipe, opened } = planning;
  const provider = providerOf(call, problem);
  const { method, split } = call;
  const context: SeededContext = {
    ...recorder.context,
    ...seededGenerators(BigInt(options.seed), split),
    split,
    part: undefined,
    sourceVersion: recipe.sourceVersions[provider.name],
  };
  const failed = (what: string): string => `Problem ${provider.name}, split ${split}: ${what} failed`;
  if (provider.parts && method !== "generateTextForVocab") {
    const parts = await runUserCode(failed("parts"), async () => [...(await provider.parts!(context))]);
    call.parts = parts.map((part) => checkedPart(part, provider.name));
    return;
  }
  if (method === "generateEncodedSamples" || call.limit !== undefined) return;
  if (/GeneratorFunction$/.test(provider[method]!.constructor.name)) return;

  recorder.countsDrops = call.forExamples;
  const samples = await runUserCode<unknown>(failed(method), () => provider[method]!(context));
  opened.set(openedKey(call), { samples, recorder } satisfies Opened);
  if (!(samples instanceof TextSource) || !columnsSuffice(samples.columns, call.fields)) return;
  const cuts = await samples.cuts();
  if (cuts) call.files = { columns: samples.columns, cuts };
}

function checkedPart(part: Json, problem: string): Json {
  try {
    if (isDeepStrictEqual(asJson(part), part)) return part;
  } catch {
    // It is refused below.
  }
  throw new ProblemError(`Problem ${problem}: each of its parts must be plain JSON, and ${showValue(part)} is not.`);
}
