// Decides which of a problem's generators a job calls, and how each can be cut into units.
import { DatasetSplit } from "../../../manifest/constants.js";
import type { Json, SampleContext } from "../../../problem/context.js";
import type { Definition } from "../../../problem/definition.js";
import { ProblemError, runUserCode } from "../../../problem/errors.js";
import type { Problem } from "../../../problem/kinds/problem.js";
import { TextSource } from "../../../sources/text-source.js";
import { isDeepStrictEqual } from "node:util";
import { showValue } from "../../../support/format.js";
import type { Source } from "../../job/job.js";
import type { Recipe } from "../../../manifest/manifest.js";
import type { Recorder } from "../../job/work-log.js";
import { columnsSuffice } from "./sample-batch.js";
import { providerOf } from "./sample-collector.js";
import type { VocabularyClaim } from "../vocabulary-origin.js";

/** In the order in which they are called. */
export function listSources(
  definition: Definition,
  claim: VocabularyClaim | undefined,
  maxCases: number | undefined,
): Source[] {
  const { name, settings, vocabulary, fields, encodesItself, isKeyed } = definition;
  if (isKeyed) return [];
  const splits = settings.isGeneratePerSplit ? settings.datasetSplits.map(({ split }) => split) : [DatasetSplit.TRAIN];
  const method = encodesItself ? "generateEncodedSamples" : "generateSamples";
  const sources = splits.map((split): Source => ({
    method,
    split,
    forExamples: true,
    forVocabulary: false,
    fields,
    limit: maxCases,
  }));
  if (!vocabulary || claim?.origin !== "built" || vocabulary.source === "loadVocab") return sources;

  const train = sources.find(({ split }) => split === DatasetSplit.TRAIN);
  const fromSamples = vocabulary.source === "generateSamples";
  if (train && fromSamples && vocabulary.owner === name && !encodesItself) {
    train.forVocabulary = true;
    return sources;
  }
  // The owner's vocabulary must be the same whoever builds it, so only its own run may be cut short.
  const limits = [
    fromSamples ? vocabulary.maxSamplesForVocab : undefined,
    vocabulary.owner === name ? maxCases : undefined,
  ];
  const limit = Math.min(...limits.map((value) => value ?? Infinity));
  const forVocabulary: Source = {
    method: vocabulary.source,
    split: DatasetSplit.TRAIN,
    forExamples: false,
    forVocabulary: true,
    fields: fromSamples ? vocabulary.fields : [],
    limit: limit === Infinity ? undefined : limit,
  };
  return [forVocabulary, ...sources];
}

/**
 * Adds a source's parts, or its line files. To see whether a method returns line files it must be called, so what it
 * returned is handed back, to be used in place of a second call.
 */
export async function inspectSource(
  source: Source,
  problem: Problem,
  recorder: Recorder,
  recipe: Recipe,
): Promise<unknown> {
  const provider = providerOf(source, problem);
  const { method, split } = source;
  const context: SampleContext = {
    ...recorder.context,
    split,
    part: undefined,
    sourceVersion: recipe.sourceVersions[provider.name],
  };
  const failed = (what: string): string => `Problem ${provider.name}, split ${split}: ${what} failed`;
  if (provider.parts && method !== "generateTextForVocab") {
    const parts = await runUserCode(failed("parts"), async () => [...(await provider.parts!(context))]);
    source.parts = parts.map((part) => checkedPart(part, provider.name));
    return undefined;
  }
  if (method === "generateEncodedSamples" || source.limit !== undefined) return undefined;
  if (/GeneratorFunction$/.test(provider[method]!.constructor.name)) return undefined;

  recorder.countsDrops = source.forExamples;
  const samples = await runUserCode<unknown>(failed(method), () => provider[method]!(context));
  const lines = samples instanceof TextSource && columnsSuffice(samples.columns, source.fields) && samples.lineFiles();
  if (lines) {
    lines.groups.flat().forEach(context.dependsOn);
    source.lines = lines;
  }
  return samples;
}

function checkedPart(part: Json, problem: string): Json {
  try {
    if (isDeepStrictEqual(JSON.parse(JSON.stringify(part)), part)) return part;
  } catch {
    // Refused below.
  }
  throw new ProblemError(`Problem ${problem}: each of its parts must be plain JSON, and ${showValue(part)} is not.`);
}
