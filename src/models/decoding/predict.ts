// From texts to predictions, in batches of like length.
import { T2TError, UsageError } from "../../support/errors.js";
import { formatCount } from "../../support/format.js";
import type { Codec } from "../data/codec.js";
import { padded } from "../network/batch.js";
import type { Network } from "../network/network.js";
import { Random } from "../network/random.js";
import type { PredictSettings } from "./options.js";
import { runSearches } from "./run-searches.js";
import { BeamSearch, Sampling, afterPrompt } from "./searches.js";
import { readingHparamsOf } from "../network/hparams.js";

/** The limit on a batch's rows times the square of its length. Attention's memory grows with that product. */
const ATTENTION_BUDGET = 2 ** 22;

/** One text. For a problem with several, such as a question and its context: a list, or a string with tabs between. */
export type ModelInput = string | readonly string[];

/** A text or a class, and how likely the model finds it. */
export interface Candidate {
  /** The text, or the class's name. A language model's text begins with its prompt. */
  output: string;
  /** A class's probability, or a text's log-probability under the length penalty. */
  score: number;
}

/** The best candidate. */
export interface Prediction extends Candidate {
  /** The best first: every class, or with `returnBeams` the search's best texts. */
  candidates: Candidate[];
}

export interface PredictRun {
  network: Network;
  codec: Codec;
  settings: PredictSettings;
  /** For an error, such as "news.en, line 3". */
  placeOf?(index: number): string;
  /** The number of the first input. An input's number seeds its sampling. */
  firstIndex?: number;
  onProgress?(done: number): void;
}

/** An error of `work` gets the place of the input `index`. */
export function atPlace<T>(index: number, { placeOf }: Pick<PredictRun, "placeOf">, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof T2TError) error.message = `${placeOf?.(index) ?? `Input ${index + 1}`}: ${error.message}`;
    throw error;
  }
}

export function fitInput(ids: number[], { network, settings }: PredictRun): number[] {
  // A classifier sees as much of a text as it did in training.
  if (network.task.kind === "class") return ids.slice(0, network.hparams.maxLength || Infinity);
  if (ids.length <= settings.maxInputSize) return ids;
  throw new UsageError(
    `It has ${formatCount(ids.length)} ids, and the limit is ${formatCount(settings.maxInputSize)}. ` +
      "Cut it into sentences, or raise the decode hparam max_input_size.",
  );
}

export function encodeInputs(inputs: readonly ModelInput[], run: PredictRun): number[][] {
  const { network, codec } = run;
  const encode = (input: ModelInput): number[] =>
    network.task.kind === "language_model"
      ? codec.encodePrompt(input)
      : codec.encodeInputs(input, readingHparamsOf(network.hparams));
  return inputs.map((input, index) => atPlace(index, run, () => fitInput(encode(input), run)));
}

export async function predict(inputs: readonly ModelInput[], run: PredictRun): Promise<Prediction[]> {
  return predictIds(encodeInputs(inputs, run), run);
}

/** `encoded` is as `encodeInputs` gives it. */
export async function predictIds(encoded: number[][], run: PredictRun): Promise<Prediction[]> {
  const waiting = [...encoded.keys()].sort((a, b) => encoded[b].length - encoded[a].length);
  const predictions = new Array<Prediction>(encoded.length);
  for (let done = 0; done < waiting.length;) {
    const fitting = Math.floor(ATTENTION_BUDGET / encoded[waiting[done]].length ** 2);
    const indices = waiting.slice(done, done + Math.max(1, Math.min(run.settings.batchSize, fitting)));
    const rows = indices.map((index) => encoded[index]);
    const results = run.network.task.kind === "class" ? classify(rows, run) : await generate(rows, indices, run);
    for (const [at, candidates] of results.entries()) predictions[indices[at]] = { ...candidates[0], candidates };
    done += indices.length;
    run.onProgress?.(done);
  }
  return predictions;
}

function classify(rows: number[][], { network }: PredictRun): Candidate[][] {
  const { labels } = network.task;
  const logProbabilities = network.classify(padded(rows, network.specialIds));
  return rows.map((_, row) =>
    labels
      .map((output, label) => ({ output, score: Math.exp(logProbabilities[row * labels.length + label]) }))
      .sort((a, b) => b.score - a.score),
  );
}

async function generate(rows: number[][], indices: number[], run: PredictRun): Promise<Candidate[][]> {
  const { network, codec, settings, firstIndex = 0 } = run;
  const { specialIds } = network;
  const hasInputs = network.task.kind === "text";
  const prompts = rows.map((ids) => (hasInputs ? [] : ids));
  const searches = rows.map((ids, at) => {
    const limit = Math.max(1, (hasInputs ? ids.length : 0) + settings.extraLength);
    const search =
      settings.samplingTemp > 0 || settings.beamSize === 1
        ? new Sampling(limit, settings, specialIds, new Random(settings.randomSeed, firstIndex + indices[at]))
        : new BeamSearch(limit, settings, specialIds);
    return afterPrompt([...codec.startIds, ...prompts[at]], search);
  });
  await runSearches(network, network.startDecoding(hasInputs ? padded(rows, specialIds) : undefined), searches);
  return searches.map((search, at) =>
    search.results().map(({ ids, score }) => ({ output: codec.decodeTargets([...prompts[at], ...ids]), score })),
  );
}
