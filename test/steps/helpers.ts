import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Text2SelfProblem } from "../../src/problem/kinds/text-kinds.js";
import { chooseFilter, makeStep } from "../../src/steps/steps.js";
import { scratch } from "../scratch.js";
import { generateHere } from "../seams/in-process.js";

const ONE_TEXT = [{ key: "targets", type: "text" }];
export const PAIR = [{ key: "inputs", type: "text" }, ...ONE_TEXT];

/** A filter as `--filter` names it, as a function from a sample to the step's result. */
export async function filter(written: string, fields = ONE_TEXT) {
  const step = makeStep(chooseFilter(written), fields);
  await step.load?.();
  return (sample) => step.apply(sample, { split: "train" });
}

/** The same for one text. It gives `{ reason }` for a text that is dropped. */
export async function textFilter(written: string) {
  const apply = await filter(written);
  return (text: string) => {
    const result = apply({ targets: text });
    return typeof result === "string" ? { reason: result } : result.targets;
  };
}

/** Words that all differ, and that differ from those of any other `series`. */
export function freshWords(count: number, series: number | string) {
  return Array.from({ length: count }, (_, at) => `w${series}x${at}`);
}

/** A language-model problem that needs no vocabulary to be built. `samples` is given the context. */
export function textProblem(samples: (context) => unknown, settings: object = {}, Kind = Text2SelfProblem) {
  class Texts extends Kind {
    generateSamples(context) {
      return samples(context);
    }
  }
  const defaults = { datasetSplits: [{ split: "train", shards: 1 }], alreadyShuffled: true, vocabType: "character" };
  return Object.assign(new Texts(), defaults, settings);
}

export const asSamples = (texts: string[]) => texts.map((targets) => ({ targets }));

export const TWO_SPLITS = {
  isGeneratePerSplit: true,
  datasetSplits: [
    { split: "train", shards: 1 },
    { split: "eval", shards: 1 },
  ],
};

export const jsonLines = (path: string) =>
  readFileSync(path, "utf8")
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** Generates on this thread, and gives the lines of --dropped too. */
export async function clean(problem, options: object = {}) {
  const root = scratch();
  const dropped = join(root, "dropped.jsonl");
  const result = await generateHere(problem, {
    dataDir: join(root, "data"),
    tmpDir: join(root, "tmp"),
    dropped,
    ...options,
  });
  return { ...result, dropped: jsonLines(dropped) };
}
