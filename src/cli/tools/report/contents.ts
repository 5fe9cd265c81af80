// The report's account of the examples themselves: their targets, their repeats, and a few to read.
import { decodedJson, featuresOf, spansOf } from "../../../dataset/open/feature-views.js";
import type { SplitStatistics } from "../../../dataset/inspect/statistics.js";
import type { FeatureView, StoredDataset } from "../../../dataset/open/stored-dataset.js";
import type { Feature } from "../../../records/example.js";
import { formatCount, plural } from "../../../support/format.js";
import { printableLines } from "../../output.js";
import { Markup, bar, countAndShare, markup, remark, section, table, type Content } from "../../html/markup.js";

const CLASSES_SHOWN = 30;
const VALUES_SHOWN = 200;
const CHARACTERS_SHOWN = 2000;

export function classSections({ features }: StoredDataset, splits: SplitStatistics[]): Content {
  const names = new Set(splits.flatMap(({ classes }) => [...classes.keys()]));
  return [...names].map((name, index) => {
    const labels = features.get(name)?.labels;
    const tallies = splits.map(({ classes }) => classes.get(name));
    const seen = tallies.flatMap((tally) => tally?.entries().map(([id]) => id) ?? []);
    const ids = new Set([...(labels?.keys() ?? []), ...seen]);
    const totals = [...ids]
      .map((id) => ({ id, total: tallies.reduce((sum, tally) => sum + (tally?.countOf(id) ?? 0), 0) }))
      .sort((a, b) => b.total - a.total);
    const rows = totals
      .slice(0, CLASSES_SHOWN)
      .map(({ id, total }) => [
        markup`<bdi>${labels?.[id] ?? (id === -1 ? "no label" : id)}</bdi>`,
        ...tallies.map((tally) => countAndShare(tally?.countOf(id) ?? 0, tally?.size ?? 0)),
        bar(total, totals[0].total),
      ]);
    const rest =
      totals.length > CLASSES_SHOWN
        ? ` These are the ${CLASSES_SHOWN} commonest; the rarest has ${plural(totals.at(-1)!.total, "example")}.`
        : "";
    return section(
      `classes-${index}`,
      "Class balance",
      remark(`${plural(totals.length, "class", "classes")} in ${name}.${rest}`),
      table(["Class", ...splits.map((split) => split.name), ""], rows),
    );
  });
}

export function realsSection({ connector }: StoredDataset, splits: SplitStatistics[]): Content {
  const rows = splits.flatMap(({ name, reals }) =>
    [...reals].map(([feature, { least, sum, count, greatest }]) => [
      `${feature} in ${name}`,
      ...[least, sum / count, greatest].map((value) => Number(value.toPrecision(5))),
    ]),
  );
  return (
    rows.length > 0 &&
    section("reals", connector ? "Numbers" : "Real targets", table(["", "Least", "Mean", "Greatest"], rows))
  );
}

export function repeatsSection(splits: SplitStatistics[]): Markup {
  const measures: [string, (split: SplitStatistics) => number | undefined][] = [
    ["Duplicates of an earlier example", ({ duplicates }) => duplicates],
    ["Also in train", ({ inTrain }) => inTrain?.examples],
    ["Inputs also in train", ({ inTrain }) => inTrain?.inputs],
  ];
  const rows = measures
    .filter(([, countIn]) => splits.some((split) => countIn(split) !== undefined))
    .map(([title, countIn]) => [
      title,
      ...splits.map((split) => (countIn(split) === undefined ? "" : countAndShare(countIn(split)!, split.examples))),
    ]);
  return section(
    "repeats",
    "Duplicates and overlap",
    remark(
      "Examples that a model saw in training flatter its scores. --dedupe drops exact copies, and --near_dedupe near ones too.",
    ),
    table(["", ...splits.map(({ name }) => name)], rows),
  );
}

function showFeature(feature: Feature, view: FeatureView): Markup {
  const hidden = feature.values.length - VALUES_SHOWN;
  const start = { ...feature, values: feature.values.slice(0, VALUES_SHOWN) } as Feature;
  const more = hidden > 0 && markup` <small>and ${formatCount(hidden)} more</small>`;
  const pieces = spansOf(start, view);
  if (pieces)
    return markup`${pieces.map((piece, at) => markup`<span title="id ${String(start.values[at])}">${piece}</span>`)}${more}`;
  const value = view.decode(start);
  const text = typeof value === "string" ? value : decodedJson(value);
  return markup`${text.slice(0, CHARACTERS_SHOWN)}${text.length > CHARACTERS_SHOWN && "…"}${more}`;
}

export function examplesSection(dataset: StoredDataset, splits: SplitStatistics[]): Markup {
  const groups = splits.map(({ name, firstExamples }) => {
    const examples = firstExamples.map((example) => {
      const { connector } = dataset;
      if (connector) return new Markup(`${printableLines(connector.toHtml(connector.fromExample(example)))}\n`);
      const rows = featuresOf(dataset, example).map(
        ([title, feature, view]) => markup`<dt>${title}</dt><dd dir="auto">${showFeature(feature, view)}</dd>`,
      );
      return markup`<dl>${rows}</dl>\n`;
    });
    return markup`<div><h3>${name}</h3>${examples.length > 0 ? examples : remark("No examples.")}</div>`;
  });
  const key = dataset.vocabulary && remark("Each patch of colour is one id. Point at it to see which.");
  return section("examples", "Examples", key, markup`<div class="grid">${groups}</div>`);
}
