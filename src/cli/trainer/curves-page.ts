// The page with a run's curves. It has no script and fetches nothing.
import { formatCount, plural } from "../../support/format.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import { countAxis, valueAxis } from "../html/axis.js";
import { CHART_STYLE, lineChart, MOST_POINTS, type Point } from "../html/line-chart.js";
import { Markup, markup, remark, type Content } from "../html/markup.js";
import { BASE_STYLE } from "../html/style.js";

/** What was measured on one split at one step. */
export interface CurvePoint {
  step: number;
  split: "train" | "eval";
  metrics: Record<string, number>;
}

const SPLITS = ["train", "eval"] as const;
const LEADING_METRICS = ["loss", "accuracy"];
const LOWER_IS_BETTER = /loss|(?<!neg_log_)perplexity/i;
const HIGHER_IS_BETTER = /accuracy|bleu|neg_log_perplexity/i;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const STYLE = `${BASE_STYLE}${CHART_STYLE}
.train { color: var(--accent); }
.eval { color: #c2570c; }
@media (prefers-color-scheme: dark) { .eval { color: #ffab5e; } }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr)); gap: 0.9rem; margin-top: 1rem; }
.legend { display: flex; flex-wrap: wrap; gap: 0.1rem 1.3rem; margin: 0; padding: 0; list-style: none; }
.legend i { display: inline-block; width: 1rem; margin-right: 0.4rem; border-top: 3px solid; border-radius: 2px; vertical-align: middle; }
.legend .ring { width: 0.8rem; height: 0.8rem; border: 1.5px solid; border-radius: 50%; }
.chart + .remark { margin: 0.3rem 0 0; }
`;

type Curves = Record<CurvePoint["split"], Point[]>;

/** By metric, in the page's order. Of two values for one step, as a resumed run gives, the later counts. */
function curvesOf(points: readonly CurvePoint[]): [string, Curves][] {
  const byMetric = new Map<string, Curves>(LEADING_METRICS.map((name) => [name, { train: [], eval: [] }]));
  for (const { step, split, metrics } of points.toSorted((a, b) => a.step - b.step)) {
    for (const [name, value] of Object.entries(metrics)) {
      const curves = byMetric.get(name) ?? { train: [], eval: [] };
      byMetric.set(name, curves);
      if (curves[split].at(-1)?.x === step) curves[split].pop();
      curves[split].push({ x: step, y: value });
    }
  }
  const isEvaluated = ([name, curves]: [string, Curves]): number =>
    Number(LEADING_METRICS.includes(name) || curves.eval.length > 0);
  return [...byMetric]
    .filter(([, curves]) => SPLITS.some((split) => curves[split].length > 0))
    .sort((a, b) => isEvaluated(b) - isEvaluated(a));
}

/** The earliest best point, if the metric's name says which way is better. */
function bestOf(metric: string, points: readonly Point[]): Point | undefined {
  const isLowerBetter = LOWER_IS_BETTER.test(metric);
  if (!isLowerBetter && !HIGHER_IS_BETTER.test(metric)) return undefined;
  const sign = isLowerBetter ? -1 : 1;
  const finite = points.filter(({ y }) => Number.isFinite(y));
  if (finite.length === 0) return undefined;
  return finite.reduce((best, point) => (sign * point.y > sign * best.y ? point : best));
}

function formatValue(value: number): string {
  // JSON has no NaN, so one that was stored comes back as null.
  if (!Number.isFinite(value)) return String(value ?? NaN);
  const size = Math.abs(value);
  if (size >= 1e9 || (size < 1e-3 && size > 0)) return value.toExponential(2).replace("+", "");
  return size >= 999.95 ? formatCount(Math.round(value)) : value.toPrecision(4);
}

function legendEntry(swatch: string, label: string, point: Point | undefined, impliedStep?: number): Content {
  if (!point) return undefined;
  const when = point.x !== impliedStep && markup` <small>at step ${formatCount(point.x)}</small>`;
  return markup`<li><i class="${swatch}"></i>${label} <b>${formatValue(point.y)}</b>${when}</li>`;
}

function metricSection(metric: string, curves: Curves, lastStep: number): Markup {
  const values = SPLITS.flatMap((split) => curves[split].map(({ y }) => y));
  const finite = values.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), finite[0] ?? 0);
  const best = bestOf(metric, curves.eval);
  const lines = SPLITS.filter((split) => curves[split].length > 0).map((split) => ({
    name: split,
    points: curves[split],
    ringed: split === "eval" ? best : undefined,
  }));
  const notFinite = values.length - finite.length;
  return markup`<section><h2>${metric}</h2><ul class="legend">${[
    SPLITS.map((split) => legendEntry(split, split, curves[split].at(-1), lastStep)),
    legendEntry("eval ring", "best", best),
  ]}</ul>
${lineChart(lines, countAxis(lastStep), "step", valueAxis(low, high, LOWER_IS_BETTER.test(metric)), metric)}${
    notFinite > 0 && remark(`× ${plural(notFinite, "value is", "values are")} NaN or infinite.`)
  }</section>\n`;
}

/** One self-contained HTML page, with a chart for each metric in `points`, which may come in any order. */
export function curvesPage(title: string, points: readonly CurvePoint[]): string {
  const metrics = curvesOf(points);
  const lastStep = points.reduce((last, { step }) => Math.max(last, step), 0);
  const isDense = metrics.some(([, curves]) => SPLITS.some((split) => curves[split].length > MOST_POINTS));
  const summary =
    metrics.length === 0
      ? "Nothing has been measured yet."
      : `Up to step ${formatCount(lastStep)}. Legends give the latest values, and the best on eval.` +
        (isDense ? " A long curve shows the mean of neighbouring points, with their range shaded." : "");
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}: training curves</title>
<style>${new Markup(STYLE)}</style></head>
<body><header><h1>${title}</h1>${remark(summary)}</header>
<main>${metrics.map(([metric, curves]) => metricSection(metric, curves, lastStep))}</main>
<footer>Made by t2t-ts ${PACKAGE_VERSION}</footer></body></html>
`.html;
}
