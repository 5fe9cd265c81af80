// The report's account of what the cleaning steps dropped, and of what a filter could still drop.
import type { SplitStatistics } from "../../../dataset/inspect/statistics.js";
import { EMPTY_TEXT } from "../../../dataset/inspect/text-faults.js";
import type { StoredDataset } from "../../../dataset/open/stored-dataset.js";
import { funnelRows, type DroppedExample, type FunnelRow } from "../../../manifest/cleaning.js";
import { COPIED_SIDE, EMPTY_SIDE, ODD_RATIO } from "../../../steps/filters/parallel.js";
import { formatCount, plural } from "../../../support/format.js";
import { bar, countAndShare, markup, remark, section, table, type Content, type Markup } from "../../html/markup.js";

function showExample({ texts, kept }: DroppedExample): Markup {
  const rows = (title: string, all: string[]): Markup[] =>
    all.map(
      (text, at) => markup`<dt>${at === 0 && title}</dt><dd dir="auto">${text || markup`<small>empty</small>`}</dd>`,
    );
  return markup`<dl>${rows("dropped", texts)}${rows("stayed", kept ?? [])}</dl>\n`;
}

function showReasons({ step, reasons }: FunnelRow): Markup[] {
  return reasons.map(({ reason, count, examples }) => {
    const title = markup`<b><bdi>${step}</bdi></b>: <bdi>${reason}</bdi> <small>${formatCount(count)}</small>`;
    return markup`<details><summary>${title}</summary>${examples.map(showExample)}</details>\n`;
  });
}

export function cleaningSection({ cleaning }: StoredDataset): Content {
  if (!cleaning) return undefined;
  const steps = funnelRows(cleaning);
  const rows = steps.map(({ step, given, dropped, changed }) => [
    markup`<bdi>${step}</bdi>${2 * dropped > given && markup` <mark>dropped more than half</mark>`}`,
    countAndShare(dropped, given),
    formatCount(changed),
    formatCount(given - dropped),
    bar(given - dropped, cleaning.samples),
  ]);
  return section(
    "cleaning",
    "Cleaning",
    remark(
      `${plural(cleaning.samples, "example")} came to the first step. Open a reason to see the first that it took.`,
    ),
    table(["Step", "Dropped", "Changed", "Left", ""], rows),
    steps.map(showReasons),
  );
}

const PAIR_FAULTS = [
  ["An empty side", EMPTY_SIDE],
  ["One side is a copy of the other", COPIED_SIDE],
  ["One side is over 3 times as long", ODD_RATIO],
];

/** It is left out if the filter that it would advise was used. */
export function faultsSection({ cleaning }: StoredDataset, splits: SplitStatistics[]): Content {
  const faults = splits.map(({ textFaults }) => textFaults);
  if (faults.every(({ checked }) => checked === 0)) return undefined;
  const { isPairs } = faults[0];
  const filter = isPairs ? "parallel" : "length";
  if (cleaning?.steps.some(({ step }) => step === filter)) return undefined;
  if (!isPairs && faults.every(({ counts }) => counts.size === 0)) return undefined;

  const rows = (isPairs ? PAIR_FAULTS : [["An empty text", EMPTY_TEXT]]).map(([title, reason]) => [
    title,
    ...faults.map(({ counts, checked }) => countAndShare(counts.get(reason) ?? 0, checked)),
  ]);
  const head = splits.map(({ name, examples, textFaults: { checked } }) =>
    checked < examples ? markup`${name} <small>first ${formatCount(checked)}</small>` : name,
  );
  return section(
    "faults",
    isPairs ? "Doubtful pairs" : "Empty texts",
    remark(`--filter=${filter} drops these.${isPairs ? " It is meant for translations." : ""}`),
    table(["", ...head], rows),
  );
}
