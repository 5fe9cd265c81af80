// Copies the parts' tokenizer, and cuts a mixture's work into units.
import { firstRecords } from "../../dataset/open/from-shards.js";
import { openDataset } from "../../dataset/open/open.js";
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { MixtureDefinition } from "../../problem/mixtures/definition.js";
import { tokenizerOptionsOf } from "../../tokenizers/stored.js";
import { requireSpace } from "../job/disk-space.js";
import type { Planning, SettledVocabulary } from "../job/pipeline.js";
import { scaled } from "../job/thread-memory.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { pinTokenizer } from "../text/vocabulary/ready.js";
import { splitOfPart } from "./part-data.js";
import { PartRecordWriter } from "./part-records.js";
import { POSITION_BYTES, type MixturePlan, type PartStretch } from "./plan.js";

const WINDOW_BYTES = 2 ** 24;
const SMALLEST_UNIT_BYTES = 2 ** 20;
const LARGEST_STRETCH_BYTES = 2 ** 26;

/** The mixture gets a copy of its own, so that it stays readable whatever becomes of its parts. */
function copyVocabulary(planning: Planning, parts: StoredDataset[]): SettledVocabulary | undefined {
  const [{ vocabulary }] = parts;
  if (!vocabulary) return undefined;
  const { type, tokenizer, appendedTokens = [] } = vocabulary;
  const added = planning.definition.mixture!.taskIds?.tokens ?? [];
  const info = { type, size: vocabulary.size + added.length, ...tokenizerOptionsOf(vocabulary) };
  const specialTokens = new Set(parts.flatMap((part) => part.vocabulary!.specialTokens ?? []));
  if (specialTokens.size > 0) info.specialTokens = [...specialTokens];
  if (added.length > 0) info.appendedTokens = [...appendedTokens, ...added];
  return tokenizer.files.length === 0
    ? { info, paths: [] }
    : pinTokenizer(planning, { ...info, tokenizer }, planning.definition.name).settled;
}

/** About how large a part's examples are in work files. The first ones may be unusual, and a file may be compressed. */
function recordBytesOf({ definition }: Planning, part: number, dataset: StoredDataset, split: DatasetSplit): number {
  const shards = definition.mixture!.sources[part].splits[split] ?? [];
  const examples = sum(shards, (shard) => shard.examples);
  if (examples === 0) return 0;
  const sample = firstRecords({ ...dataset, splits: [splitOfPart(dataset, split)!] });
  const writer = new PartRecordWriter(definition, part, dataset);
  const sampled = sum(sample, (record) => writer.sizeOf(record)) / Math.max(1, sample.length);
  return POSITION_BYTES + Math.max(sampled, sum(shards, ({ bytes }) => bytes) / examples);
}

/** The mean size of an example, at the rates that make it largest. */
function heaviestMean({ info }: MixtureDefinition, split: DatasetSplit, recordBytes: number[]): number {
  const phases =
    split === DatasetSplit.TRAIN
      ? [info.parts.map(({ rate }) => rate), ...(info.schedule ?? []).map(({ rates }) => rates)]
      : [info.parts.map(({ splits }) => splits[split]!.taken)];
  const meanAt = (rates: number[]): number => {
    const total = sum(rates, (rate) => rate);
    return sum([...rates.keys()], (part) => (rates[part] / total) * recordBytes[part]);
  };
  return phases.reduce((most, rates) => Math.max(most, meanAt(rates)), 0);
}

/** Small shards are joined. A large one is cut for the threads only, since each cut must step over what lies before. */
function stretchesOf({ definition, options }: Planning, part: number, split: DatasetSplit): PartStretch[] {
  const { info, sources } = definition.mixture!;
  if (info.parts[part].splits[split]!.taken === 0) return [];
  const shards = sources[part].splits[split]!;
  const share = evenShare(
    sum(shards, ({ bytes }) => bytes),
    options.workers,
    SMALLEST_UNIT_BYTES,
    LARGEST_STRETCH_BYTES,
  );
  const stretches: PartStretch[] = [];
  let start = 0;
  for (const group of inGroups(shards, ({ bytes }) => bytes, share)) {
    const examples = sum(group, (shard) => shard.examples);
    const cuts = group.length > 1 ? 1 : Math.min(options.workers, Math.ceil(group[0].bytes / share));
    const edge = (cut: number): number => start + Math.floor((examples * cut) / cuts);
    for (let cut = 0; cut < cuts; cut++) stretches.push({ part, split, first: edge(cut), end: edge(cut + 1) });
    start += examples;
  }
  return stretches.filter(({ first, end }) => first < end);
}

export function planMixture(planning: Planning): MixturePlan {
  const { definition, options } = planning;
  const mixture = definition.mixture!;
  const { parts } = mixture.info;
  const datasets = mixture.sources.map(({ folder, dataName }) => openDataset(folder, dataName));
  let spilledBytes = 0;
  const splits = definition.settings.datasetSplits.map(({ split }) => {
    const recordBytes = datasets.map((dataset, part) => recordBytesOf(planning, part, dataset, split));
    const examples = sum(parts, ({ splits }) => splits[split]!.taken);
    const bytes = sum([...parts.keys()], (part) => parts[part].splits[split]!.taken * recordBytes[part]);
    spilledBytes += bytes;
    const windowBytes = evenShare(bytes, options.workers, SMALLEST_UNIT_BYTES, scaled(options, WINDOW_BYTES));
    return { split, examples, windowLength: Math.ceil(windowBytes / heaviestMean(mixture, split, recordBytes)) };
  });
  // Each example is in a work file twice: on the way to its window, and in order.
  requireSpace(options.tmpDir, 2 * spilledBytes, "the work", "--tmp_dir");
  return {
    readyVocabulary: copyVocabulary(planning, datasets),
    splits,
    stretches: splits.flatMap(({ split }) => parts.flatMap((_, part) => stretchesOf(planning, part, split))),
  };
}
