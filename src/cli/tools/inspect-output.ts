// What `t2t inspect` prints.
import { readableExample, textRows } from "../../dataset/open/connector-views.js";
import { decodeExample, decodedJson, featuresOf, lengthOf, spansOf } from "../../dataset/open/feature-views.js";
import { isPresent, isWhole, shardRecords, splitBytes, statedRecords } from "../../dataset/read/shards.js";
import type { Selection } from "../../dataset/read/shard-ranges.js";
import type { FeatureView, StoredDataset, StoredSplit } from "../../dataset/open/stored-dataset.js";
import { tallyFor, type Tally } from "../../dataset/inspect/tally.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import type { Example, Feature } from "../../records/example.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { formatBytes, formatCount, plural } from "../../support/format.js";
import { print, printable, safeJson, writeOut } from "../output.js";
import { describeVocabulary, vocabularyRows } from "../../tokenizers/stored.js";
import { originsOf } from "../../dataset/mixtures/origins.js";
import { mixtureLines } from "../../dataset/mixtures/table.js";

/** So that a look at a dataset of any size is quick. `t2t report` measures all of it. */
const MEASURED_EXAMPLES = 250_000;
const MEASURED_VALUES = 20_000_000;
const COUNTED_BYTES = 2 ** 30;

const CLASSES_SHOWN = 10;
const OUTPUT_BATCH = 2 ** 16;
const BOUNDARY = "│";

function table(rows: [title: string, text: string][]): string {
  const width = Math.max(...rows.map(([title]) => printable(title).length));
  return rows.map(([title, text]) => `  ${printable(title).padEnd(width)}  ${printable(text)}`.trimEnd()).join("\n");
}

function describeSplit(dataset: StoredDataset, split: StoredSplit, options: RecordReadOptions): string {
  if (!isWhole(split)) {
    const missing = split.shards.filter((shard) => !isPresent(shard)).length;
    return `${formatCount(missing)} of ${plural(split.shards.length, "shard")} missing`;
  }
  const bytes = splitBytes(split);
  let records = statedRecords(split);
  if (records === undefined && bytes <= COUNTED_BYTES) {
    records = 0;
    for (const shard of split.shards) for (const _ of shardRecords(dataset, shard, options)) records++;
  }
  const files = `${plural(split.shards.length, "shard")}, ${formatBytes(bytes)}`;
  if (records === undefined) return `${files}; t2t verify counts the examples`;
  return `${plural(records, dataset.isPacked ? "pack" : "example")} in ${files}`;
}

function describeLengths(lengths: Tally): string {
  const [least, median, most, longest] = [0, 0.5, 0.99, 1].map((share) => formatCount(lengths.quantile(share)));
  return `length ${least} to ${longest}, mean ${lengths.mean.toFixed(1)}, median ${median}, 99% up to ${most}`;
}

function describeClasses(classes: Tally, labels: readonly string[] = []): string {
  const commonest = classes.entries().sort(([, a], [, b]) => b - a);
  const shown = commonest
    .slice(0, CLASSES_SHOWN)
    .map(([id, count]) => `${labels[id] ?? (id === -1 ? "no label" : id)} (${formatCount(count)})`);
  return `${plural(commonest.length, "class", "classes")}: ${shown.join(", ")}${commonest.length > CLASSES_SHOWN ? ", ..." : ""}`;
}

function describeFeatures(dataset: StoredDataset, selection: Selection): string {
  const tallies = new Map<string, Tally>();
  let examples = 0;
  let values = 0;
  let isPartial = false;
  for (const example of selection.examples()) {
    isPartial = examples === MEASURED_EXAMPLES || values > MEASURED_VALUES;
    if (isPartial) break;
    examples++;
    for (const [name, feature, view] of featuresOf(dataset, example)) {
      tallyFor(tallies, name).add(
        view.kind === "class" ? Number(feature.values[0] ?? -1) : (lengthOf(feature, view) ?? 0),
      );
      values += feature.values.length;
    }
  }
  const rows = [...tallies].map(([name, tally]): [string, string] => {
    const view = dataset.features.get(name);
    return [
      name,
      view?.kind === "class" ? describeClasses(tally, view.labels) : (view?.summary ?? describeLengths(tally)),
    ];
  });
  return `${printable(selection.title)}, ${isPartial ? "the first " : ""}${plural(examples, "example")}\n${table(rows)}`.trimEnd();
}

export function printOverview(dataset: StoredDataset, selection: Selection, options: RecordReadOptions): void {
  const { name, description, splits, dropped } = dataset;
  const rows = splits.map((each): [string, string] => [each.name, describeSplit(dataset, each, options)]);
  rows.push(...vocabularyRows(dataset, (info) => describeVocabulary({ ...info, minCount: undefined })));
  for (const [index, line] of (dataset.mixture ? mixtureLines(dataset.mixture) : []).entries())
    rows.push([index === 0 ? "mixture" : "", line]);
  for (const [reason, count] of Object.entries(dropped)) rows.push(["dropped", `${formatCount(count)}: ${reason}`]);
  print(
    `${printable(
      description
        ? `${name}: ${description
            .trim()
            .split(/\n\s*\n/)[0]
            .replace(/\s*\n\s*/g, " ")}`
        : name,
    )}\n${table(rows)}\n`,
  );
  print(describeFeatures(dataset, selection));
}

/** How much of a feature is shown. Only that much is decoded, as one example may have a hundred megabytes. */
interface Shown {
  values: number;
  characters: number;
}

const THE_START: Shown = { values: 4000, characters: 40_000 };
const ALL_OF_IT: Shown = { values: Infinity, characters: Infinity };

/** Text is shown twice: as it reads, and cut into its ids' pieces. */
function featureRows(name: string, whole: Feature, view: FeatureView, shown: Shown): [string, string][] {
  const feature = { ...whole, values: whole.values.slice(0, shown.values) } as Feature;
  const value = view.decode(feature);
  const texts = [typeof value === "string" ? value : decodedJson(value), spansOf(feature, view)?.join(BOUNDARY)];
  const hidden = whole.values.length - feature.values.length;
  const shorten = (text: string): string => {
    if (hidden === 0 && text.length <= shown.characters) return text;
    const rest = hidden > 0 ? plural(hidden, "more value") : plural(text.length - shown.characters, "more character");
    return `${text.slice(0, shown.characters).toWellFormed()}... (and ${rest}; --full shows all)`;
  };
  return texts.flatMap((text, index) => (text === undefined ? [] : [[index === 0 ? name : "", shorten(text)]]));
}

/** The stretches of the targets that a loss mask covers, each on a row, since 0s and 1s are hard to match with text. */
function learnedRows(dataset: StoredDataset, example: Example, shown: Shown): [string, string][] {
  const { targets, [LOSS_MASK]: mask } = example;
  const view = dataset.features.get("targets");
  if (!mask || targets?.kind !== "int64" || !view?.spans) return [];
  const spans = view.spans(targets.values.slice(0, shown.values) as number[]);
  const stretches: string[] = [];
  for (const [index, span] of spans.entries()) {
    if (mask.values[index] !== 1) continue;
    if (mask.values[index - 1] === 1) stretches[stretches.length - 1] += span;
    else stretches.push(span);
  }
  return stretches.map((text, index) => [index === 0 ? "learned" : "", text]);
}

function exampleText(dataset: StoredDataset, example: Example, shown: Shown): string {
  const { connector } = dataset;
  // A connector's own text is always short.
  if (connector && shown === ALL_OF_IT) return `  ${exampleJson(dataset, example)}`;
  if (connector) return table(textRows(connector, connector.fromExample(example)));
  return table([
    ...featuresOf(dataset, example).flatMap(([name, feature, view]) => featureRows(name, feature, view, shown)),
    ...learnedRows(dataset, example, shown),
  ]);
}

function exampleJson(dataset: StoredDataset, example: Example): string {
  const { connector } = dataset;
  const decoded = connector
    ? readableExample(connector, connector.fromExample(example))
    : decodeExample(dataset, example);
  return safeJson(decodedJson(decoded));
}

export async function printExamples(
  dataset: StoredDataset,
  selection: Selection,
  { limit, json, full }: { limit: number; json?: boolean; full?: boolean },
): Promise<void> {
  if (limit === 0) return;
  // In a slice, and among packs, the examples that are shown are not counted as a mixture's positions are.
  const split = dataset.splits.find(({ name }) => name === selection.title);
  const originOf = split && !dataset.isPacked ? originsOf(dataset, split) : undefined;
  const source = (position: number): string => (originOf ? `, from ${printable(originOf(position).part)}` : "");
  let shown = 0;
  let pending = "";
  try {
    for (const example of selection.examples()) {
      shown++;
      pending += json
        ? `${exampleJson(dataset, example)}\n`
        : `\nExample ${formatCount(shown)}${source(shown - 1)}\n${exampleText(dataset, example, full ? ALL_OF_IT : THE_START)}\n`;
      if (shown === limit) break;
      if (pending.length < OUTPUT_BATCH) continue;
      await writeOut(pending);
      pending = "";
    }
  } finally {
    await writeOut(pending);
  }
}
