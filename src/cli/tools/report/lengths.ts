// The report's histograms, and what a maximum length would cut.
import type { SplitStatistics } from "../../../dataset/inspect/statistics.js";
import type { StoredDataset } from "../../../dataset/open/stored-dataset.js";
import type { Tally } from "../../../dataset/inspect/tally.js";
import { formatCount, plural } from "../../../support/format.js";
import {
  countAndShare,
  markup,
  percent,
  remark,
  section,
  table,
  type Content,
  type Markup,
} from "../../html/markup.js";

const MOST_BARS = 48;
/** The axis ends here, so that one huge example does not squeeze the rest into a bar. */
const SHOWN_SHARE = 0.995;
const LIMITS_LISTED = 4;

/** Recounts the last row of the table of limits when the reader types another. */
export const LIMIT_SCRIPT = `
const percent = ${String(percent)};
const input = document.getElementById("limit");
input?.addEventListener("input", () => {
  for (const cell of document.querySelectorAll("[data-lengths]")) {
    const lengths = JSON.parse(cell.dataset.lengths);
    const over = (limit) => lengths.reduce((sum, [length, count]) => (length > limit ? sum + count : sum), 0);
    const cut = over(input.valueAsNumber);
    const share = document.createElement("small");
    share.textContent = percent(cut, over(-1));
    cell.replaceChildren(...(input.value === "" ? [] : [cut.toLocaleString("en-US") + " ", share]));
  }
});
`;

function histogram(title: Markup, lengths: Tally, axisEnd: number): Markup {
  const width = Math.ceil((axisEnd + 1) / MOST_BARS);
  const last = Math.floor(axisEnd / width);
  const bins = new Array<number>(last + 1).fill(0);
  for (const [length, count] of lengths.entries()) bins[Math.min(last, Math.floor(length / width))] += count;
  const [median, longest, tallest] = [lengths.quantile(0.5), lengths.quantile(1), Math.max(...bins)];
  const hasTail = longest >= (last + 1) * width;
  const bars = bins.map((count, bin) => {
    const from = bin * width;
    const range = bin === last && hasTail ? `${from} or more` : width > 1 ? `${from} to ${from + width - 1}` : from;
    const height = count === 0 ? 0 : Math.max(1.5, (100 * count) / tallest);
    return markup`<span title="${range}: ${plural(count, "example")}"><i style="height:${height.toFixed(1)}%"></i></span>`;
  });
  const summary = `median ${formatCount(median)}, mean ${lengths.mean.toFixed(1)}, longest ${formatCount(longest)}`;
  const ticks = [0, Math.round(last / 2), last].map((bin) => {
    const place = ((100 * (bin + 0.5)) / bins.length).toFixed(1);
    return markup`<span style="left:${place}%">${formatCount(bin * width)}${bin === last && hasTail && "+"}</span>`;
  });
  return markup`<figure><figcaption>${title} <small>${summary}</small></figcaption>
<div class="histogram" role="img" aria-label="Histogram of lengths: ${summary}">${bars}</div><div class="axis">${ticks}</div></figure>\n`;
}

export function lengthsSection({ connector }: StoredDataset, splits: SplitStatistics[]): Content {
  const all = splits.flatMap(({ name, lengths }) => [...lengths].map(([feature, tally]) => ({ name, feature, tally })));
  if (all.length === 0) return undefined;
  const axisEnd = Math.max(...all.map(({ tally }) => tally.quantile(SHOWN_SHARE)));
  const figures = all.map(({ name, feature, tally }) =>
    histogram(markup`<b>${feature}</b> in ${name}`, tally, axisEnd),
  );
  return section(
    "lengths",
    "Lengths",
    remark(
      connector
        ? "In stored values, and for plain text in characters."
        : "In stored values. For text these are ids, with the end-of-sequence id.",
    ),
    markup`<div class="grid">${figures}</div>`,
  );
}

export function limitsSection(splits: SplitStatistics[], maxLength: number | undefined): Content {
  if (!splits.some(({ lengths }) => lengths.size > 0)) return undefined;
  const reach = (share: number): number => Math.max(1, ...splits.map(({ longest }) => longest.quantile(share)));
  const cutBy = (limit: number, longest: Tally): Markup =>
    countAndShare(
      longest.entries().reduce((sum, [length, count]) => (length > limit ? sum + count : sum), 0),
      longest.size,
    );
  const lowest = Math.floor(Math.log2(reach(0.5)));
  const limits = Array.from({ length: LIMITS_LISTED }, (_, step) => 2 ** (lowest + step)).filter(
    (limit) => limit < 2 * reach(1),
  );
  const chosen = maxLength ?? reach(0.99);
  const rows = limits.map((limit) => [formatCount(limit), ...splits.map(({ longest }) => cutBy(limit, longest))]);
  rows.push([
    markup`<input id="limit" type="number" min="1" value="${chosen}" aria-label="A maximum length of your own">`,
    ...splits.map(
      ({ longest }) =>
        markup`<output data-lengths="${JSON.stringify(longest.entries())}">${cutBy(chosen, longest)}</output>`,
    ),
  ]);
  return section(
    "limits",
    "What a maximum length would cut",
    remark("Examples with a longer feature, which --max_length would drop. Type a length in the last row."),
    table(["Maximum", ...splits.map(({ name }) => name)], rows),
  );
}
