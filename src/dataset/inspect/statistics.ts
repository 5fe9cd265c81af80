// Measures a whole dataset in one pass.
import type { Example, Feature } from "../../records/example.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { featuresOf, lengthOf } from "../open/feature-views.js";
import { HashList } from "./hash-list.js";
import { readExamples } from "../read/shards.js";
import type { FeatureView, StoredDataset, StoredSplit } from "../open/stored-dataset.js";
import { Tally, tallyFor } from "./tally.js";
import { TextFaults } from "./text-faults.js";

/** Decoding is the slow part, so characters are counted on this many ids of each feature and split. */
const DECODED_IDS = 500_000;
const KEPT_EXAMPLES = 5;

export interface SplitStatistics {
  name: string;
  examples: number;
  records: number;
  /** The number of values, by feature, for all but classes and real targets. */
  lengths: Map<string, Tally>;
  /** The greatest of each example's `lengths`. */
  longest: Tally;
  classes: Map<string, Tally>;
  reals: Map<string, { least: number; greatest: number; sum: number; count: number }>;
  /** By text feature, from the start of the split. The ids are without those of the framing. */
  decoded: Map<string, { characters: number; ids: number; examples: number }>;
  /** Examples that repeat an earlier one of the split. */
  duplicates: number;
  /** Examples that are in the train split too, and those whose inputs are. Not for the train split itself. */
  inTrain?: { examples: number; inputs?: number };
  textFaults: TextFaults;
  firstExamples: Example[];
}

export interface DatasetStatistics {
  splits: SplitStatistics[];
  /** How often each id of the vocabulary occurs, in all splits. */
  idCounts: Float64Array;
  /** The same for each feature that has a vocabulary of its own. */
  featureIdCounts: Record<string, Float64Array>;
}

type IdCounts = Omit<DatasetStatistics, "splits">;

function addValues(
  stats: SplitStatistics,
  name: string,
  feature: Feature,
  view: FeatureView,
  idCounts: Float64Array,
): void {
  const values = feature.values as number[];
  if (view.kind === "class") {
    for (const id of values) tallyFor(stats.classes, name).add(Number(id));
  } else if (view.kind === "real") {
    const range = stats.reals.get(name) ?? { least: Infinity, greatest: -Infinity, sum: 0, count: 0 };
    for (const value of values.map(Number)) {
      range.least = Math.min(range.least, value);
      range.greatest = Math.max(range.greatest, value);
      range.sum += value;
      range.count++;
    }
    stats.reals.set(name, range);
  } else if (view.spans && feature.kind === "int64") {
    for (const id of values) idCounts[id]++;
    const decoded = stats.decoded.get(name) ?? { characters: 0, ids: 0, examples: 0 };
    if (decoded.ids >= DECODED_IDS) return;
    for (const _ of view.decode(feature) as string) decoded.characters++;
    decoded.ids += values.length - view.framingIn!(values);
    decoded.examples++;
    stats.decoded.set(name, decoded);
  }
}

interface Measured {
  stats: SplitStatistics;
  wholes: HashList;
  inputs: HashList;
}

function measureSplit(
  dataset: StoredDataset,
  split: StoredSplit,
  { idCounts, featureIdCounts }: IdCounts,
  options: RecordReadOptions,
): Measured {
  const stats: SplitStatistics = {
    name: split.name,
    examples: 0,
    records: 0,
    lengths: new Map(),
    longest: new Tally(),
    classes: new Map(),
    reals: new Map(),
    decoded: new Map(),
    duplicates: 0,
    textFaults: new TextFaults(dataset),
    firstExamples: [],
  };
  const [wholes, inputs] = [new HashList(), new HashList()];
  for (const example of readExamples(dataset, split, { ...options, onRecord: () => stats.records++ })) {
    if (stats.examples++ < KEPT_EXAMPLES) stats.firstExamples.push(example);
    let longest = 0;
    for (const [name, feature, view] of featuresOf(dataset, example)) {
      addValues(stats, name, feature, view, featureIdCounts[name] ?? idCounts);
      const length = lengthOf(feature, view);
      if (view.kind === "class" || view.kind === "real" || length === undefined) continue;
      tallyFor(stats.lengths, name).add(length);
      longest = Math.max(longest, length);
    }
    stats.longest.add(longest);
    stats.textFaults.add(example);
    // Sorted, as other writers store the features in any order.
    wholes.add(
      Object.keys(example)
        .sort()
        .map((name) => example[name]),
    );
    if (example.inputs) inputs.add([example.inputs]);
  }
  stats.duplicates = wholes.duplicates();
  return { stats, wholes, inputs };
}

/** Memory grows by two hashes, 16 bytes, for each example. */
export function measureDataset(dataset: StoredDataset, options: RecordReadOptions = {}): DatasetStatistics {
  const idCounts = new Float64Array(dataset.vocabulary?.tokenizer.vocabSize ?? 0);
  const own = Object.entries(dataset.featureVocabularies ?? {});
  const counts = {
    idCounts,
    featureIdCounts: Object.fromEntries(own.map(([name, info]) => [name, new Float64Array(info!.size)])),
  };
  const measured = dataset.splits.map((split) => measureSplit(dataset, split, counts, options));
  const train = measured.find(({ stats }) => stats.name === "train");
  for (const { stats, wholes, inputs } of measured) {
    if (!train || stats === train.stats) continue;
    const hasInputs = train.stats.lengths.has("inputs");
    stats.inTrain = {
      examples: wholes.overlapWith(train.wholes),
      inputs: hasInputs ? inputs.overlapWith(train.inputs) : undefined,
    };
  }
  return { splits: measured.map(({ stats }) => stats), ...counts };
}
