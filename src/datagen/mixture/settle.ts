// Turns a mixture as its user wrote it into one that a job can be planned for: with its parts there and measured, and
// its rates, counts and features worked out.
import { MixtureOrder } from "../../dataset/mixtures/order.js";
import { datasetsIn, ratesOf, type RateTree } from "../../dataset/mixtures/rates.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { ProblemFacts } from "../../manifest/manifest.js";
import type { MixtureInfo } from "../../manifest/mixture.js";
import type { Json } from "../../problem/context.js";
import { defineProblem, refuseUnfitFormat } from "../../problem/definition.js";
import type { SplitShards } from "../../problem/kinds/problem.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import type { MixtureDefinition, PartSource } from "../../problem/mixtures/definition.js";
import { MIXTURE_MODULE, Mixture } from "../../problem/mixtures/mixture.js";
import { partSettings } from "../../problem/mixtures/settings.js";
import { asJson } from "../../support/json.js";
import { sum } from "../job/unit-sizes.js";
import type { Emit, RunOptions } from "../options.js";
import { joinShapes, type PartShape } from "./features.js";
import { rateTreeOf } from "./find-parts.js";
import { gatherParts, type GeneratePart } from "./gather-parts.js";
import { sourceOf, type OpenPart } from "./part-data.js";

const SHARD_BYTES = 2 ** 25;
const MOST_SHARDS = 99_999;

const sizeOf = (source: PartSource, split: DatasetSplit): number =>
  sum(source.splits[split] ?? [], ({ examples }) => examples);

/** The rates at the start, and then those of each step of the schedule. */
function ratesOfPhases({ name, options }: Mixture, tree: RateTree, sizes: Map<string, number>): number[][] {
  return [{ from: 0, parts: {} }, ...(options.schedule ?? [])].map(({ from, parts: weights }) => {
    const changed = new Map<string, number>(Object.entries(weights));
    const parts = tree.parts.map((part) => ({ ...part, weight: changed.get(part.name) ?? part.weight }));
    const rates = ratesOf({ ...tree, parts }, (dataset) => sizes.get(dataset)!);
    const empty = [...rates].find(([dataset, rate]) => rate > 0 && sizes.get(dataset) === 0)?.[0];
    if (empty !== undefined)
      throw mixtureError(name, `${empty} has no train examples. Leave it out, or give it the weight 0`);
    const total = sum([...rates.values()], (rate) => rate);
    if (!Number.isFinite(total)) throw mixtureError(name, "its rates are too large to compute. Raise the temperature");
    if (total === 0)
      throw mixtureError(
        name,
        `all its rates are 0${from > 0 ? ` from ${from} on` : ""}. Give a part that has train examples a weight above 0`,
      );
    return [...sizes.keys()].map((dataset) => rates.get(dataset)!);
  });
}

function describeMixture(mixture: Mixture, tree: RateTree, sources: PartSource[], seed: string): MixtureInfo {
  const { temperature, rateCap, numExamples, schedule = [] } = mixture.options;
  const names = datasetsIn(tree);
  const trainSizes = sources.map((source) => sizeOf(source, DatasetSplit.TRAIN));
  const [rates, ...later] = ratesOfPhases(mixture, tree, new Map(names.map((name, part) => [name, trainSizes[part]])));
  const splits = Object.values(DatasetSplit).filter((split) => sources.some((source) => sizeOf(source, split) > 0));
  const parts = names.map((name, part) => {
    const counts = splits.map((split) => [
      split,
      { available: sizeOf(sources[part], split), taken: sizeOf(sources[part], split) },
    ]);
    return { name, rate: rates[part], splits: Object.fromEntries(counts) as MixtureInfo["parts"][number]["splits"] };
  });
  const steps = schedule.map(({ from }, step) => ({ from, rates: later[step] }));
  const info = { seed, parts, temperature, rateCap, schedule: steps.length > 0 ? steps : undefined };
  const order = new MixtureOrder(info, DatasetSplit.TRAIN);
  const total = numExamples ?? sum(trainSizes, (size) => size);
  for (const [part, { splits }] of parts.entries()) splits.train!.taken = order.takenBefore(part, total);
  return info;
}

function countNotices({ parts, schedule = [] }: MixtureInfo): string[] {
  const total = sum(parts, ({ splits }) => splits.train!.taken);
  const advice = "Raise numExamples (--num_examples)";
  const unused = parts.filter(({ rate, splits }) => rate > 0 && splits.train!.taken === 0);
  const late = schedule.find(({ from }) => from >= total);
  return [
    ...unused.map(({ name }) => `The share of ${name} is less than one example, so train has none of it. ${advice}.`),
    ...(late ? [`The train split ends at ${total}, before the schedule's step at ${late.from}. ${advice}.`] : []),
  ];
}

/** By the size that the examples have in the parts. */
function shardsFor({ parts }: MixtureInfo, sources: PartSource[]): SplitShards[] {
  return (Object.keys(parts[0].splits) as DatasetSplit[]).map((split) => {
    const bytes = sum([...parts.entries()], ([part, { splits }]) => {
      const { available, taken } = splits[split]!;
      return taken && (taken / available) * sum(sources[part].splits[split]!, (shard) => shard.bytes);
    });
    return { split, shards: Math.min(MOST_SHARDS, Math.ceil(bytes / SHARD_BYTES) || 1) };
  });
}

/** A mixture is under the terms of all its parts. */
function factsOf(parts: OpenPart[]): Partial<ProblemFacts> {
  const joined = (fact: "license" | "citation"): string | undefined =>
    parts.flatMap(({ name, dataset }) => (dataset[fact] ? `${name}: ${dataset[fact]}` : [])).join("\n\n") || undefined;
  return { license: joined("license"), citation: joined("citation") };
}

/** As in Tensor2Tensor, the classes of all parts share their ids. */
function taskIdsOf({ options: { taskIds } }: Mixture, parts: OpenPart[]): MixtureDefinition["taskIds"] {
  if (!taskIds) return undefined;
  const classCounts = parts.map(({ shape: { features } }) =>
    features.targets.type === "class" ? features.targets.labels.length : 0,
  );
  const classes = Array.from({ length: Math.max(...classCounts) }, (_, label) => `<class_${label}>`);
  return { ...(taskIds === true ? {} : taskIds), tokens: [...parts.map(({ name }) => `<${name}>`), ...classes] };
}

/** `request.problem` is a `Mixture`. Without `generatePart`, all its parts must be there. */
export async function settleMixture(
  request: ProblemRequest,
  options: RunOptions,
  emit: Emit,
  generatePart?: GeneratePart,
): Promise<ProblemRequest & { problem: Mixture }> {
  const mixture = request.problem as Mixture;
  const { settings = {}, caller } = request;
  const definition = defineProblem(mixture, settings, options.layout);
  const wishes = { ...definition, hasTaskIds: Boolean(mixture.options.taskIds) };
  const checkShapes = (shapes: PartShape[]): void => {
    const unmeasured = { info: { seed: options.seed, parts: [] }, sources: [], facts: {}, notices: [] };
    const draft = {
      ...joinShapes(shapes, wishes).shape,
      ...unmeasured,
      datasetSplits: [...definition.settings.datasetSplits],
    };
    refuseUnfitFormat(
      defineProblem(new Mixture(mixture.name, mixture.options, draft), settings, options.layout),
      undefined,
    );
  };
  const tree = await rateTreeOf(mixture);
  const gathering = {
    definition,
    options,
    emit,
    settings: partSettings(mixture, settings),
    caller,
    generatePart,
    checkShapes,
  };
  const parts = await gatherParts(datasetsIn(tree), gathering);
  const shapes = parts.map(({ shape }) => shape);
  checkShapes(shapes);

  const { shape, notices } = joinShapes(shapes, wishes);
  const sources = parts.map((part) => sourceOf(part, options));
  const info = describeMixture(mixture, tree, sources, options.seed);
  if (definition.settings.packedLength) info.isPacked = true;
  const taskIds = taskIdsOf(mixture, parts);
  if (taskIds)
    for (const [index, part] of info.parts.entries()) part.taskId = parts[0].dataset.vocabulary!.size + index;
  const settled: MixtureDefinition = {
    ...shape,
    info,
    sources,
    taskIds,
    datasetSplits: shardsFor(info, sources),
    facts: factsOf(parts),
    notices: [...notices, ...countNotices(info)],
  };
  const args = asJson({ name: mixture.name, options: mixture.options, settled }) as unknown as Json;
  return {
    problem: new Mixture(mixture.name, mixture.options, settled),
    settings,
    locator: { module: MIXTURE_MODULE, args },
  };
}
