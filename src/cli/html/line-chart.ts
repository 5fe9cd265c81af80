// A line chart as inline SVG. Only the lines stretch with the page: text and dots are placed by percentages.
import type { Axis } from "./axis.js";
import { markup, type Content, type Markup } from "./markup.js";

export interface Point {
  x: number;
  y: number;
}

interface Line {
  /** A CSS class that sets the line's `color`. */
  name: string;
  /** In order of `x`. One whose `y` is not finite leaves a gap, and a cross at the top. */
  points: readonly Point[];
  /** A point to put a ring around. */
  ringed?: Point;
}

/** A longer line is drawn as the mean and the range of this many stretches. */
export const MOST_POINTS = 400;
const MOST_DOTS = 40;
const MOST_CROSSES = 50;

export const CHART_STYLE = `
.chart { padding: 0.9rem 1rem 2.7rem 4.3rem; }
.chart > svg { display: block; width: 100%; height: 13rem; overflow: visible; }
.chart svg svg { overflow: visible; }
.chart text { fill: var(--faint); font-size: 0.78rem; font-variant-numeric: tabular-nums; text-anchor: middle; }
.chart .y text { text-anchor: end; }
.chart line { stroke: var(--line); shape-rendering: crispEdges; }
.chart .x line { stroke: var(--faint); }
.chart path { fill: none; stroke: currentColor; stroke-width: 1.75; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.chart .range { fill: currentColor; stroke: none; opacity: 0.22; }
.chart circle, .chart .cross { fill: currentColor; }
.chart .ring { fill: none; stroke: currentColor; stroke-width: 1.5; }
`;

/** Percentages of the plot, from its top left corner. */
interface Spot {
  left: number;
  top: number;
}

/** Neighbouring points, drawn as one. */
interface Stretch extends Spot {
  highest: number;
  lowest: number;
}

const rounded = (percentage: number): number => Number(percentage.toFixed(2));

/** The line's unbroken pieces. */
function piecesOf(spots: readonly Spot[]): Stretch[][] {
  const pieces: Stretch[][] = [[]];
  const size = Math.ceil(spots.length / MOST_POINTS);
  for (let start = 0; start < spots.length; start += size) {
    const group = spots.slice(start, start + size).filter(({ top }) => !Number.isNaN(top));
    if (group.length === 0) {
      pieces.push([]);
      continue;
    }
    const mean = (key: keyof Spot): number => group.reduce((sum, spot) => sum + spot[key], 0) / group.length;
    pieces[pieces.length - 1].push({
      left: mean("left"),
      top: mean("top"),
      highest: group.reduce((least, { top }) => Math.min(least, top), 100),
      lowest: group.reduce((most, { top }) => Math.max(most, top), 0),
    });
  }
  return pieces.filter((piece) => piece.length > 0);
}

function drawLine({ name, points, ringed }: Line, spotOf: (point: Point) => Spot): Markup {
  const spots = points.map(spotOf);
  const pieces = piecesOf(spots);
  const trace = (piece: Stretch[], key: keyof Stretch): string =>
    piece.map((stretch) => `${rounded(stretch.left)},${rounded(stretch[key])}`).join(" ");
  const circle = ({ left, top }: Spot, kind: "dot" | "ring"): Markup =>
    markup`<circle class="${kind}" cx="${rounded(left)}%" cy="${rounded(top)}%" r="${kind === "dot" ? 2.75 : 6}"/>`;

  const curve = pieces.map((piece) => `M${trace(piece, "top")}`);
  const range = pieces.map((piece) => `M${trace(piece, "highest")} ${trace(piece.toReversed(), "lowest")}Z`);
  const dots = pieces.filter((piece) => piece.length === 1 || points.length <= MOST_DOTS).flat();
  const crossGap = 100 / MOST_CROSSES;
  const gaps = spots.filter(({ top }) => Number.isNaN(top));
  const crosses = new Map(gaps.map(({ left }) => [Math.round(left / crossGap), rounded(left)]));
  return markup`<g class="${name}"><svg viewBox="0 0 100 100" preserveAspectRatio="none">${
    points.length > MOST_POINTS && markup`<path class="range" d="${range}"/>`
  }<path d="${curve}"/></svg>${[
    dots.map((dot) => circle(dot, "dot")),
    ringed && circle(spotOf(ringed), "ring"),
    [...crosses.values()].map((left) => markup`<text class="cross" x="${left}%" y="-3">×</text>`),
  ]}</g>\n`;
}

export function lineChart(lines: readonly Line[], x: Axis, xTitle: string, y: Axis, yTitle: string): Markup {
  const spotOf = (point: Point): Spot => ({
    left: 100 * x.place(point.x),
    top: Number.isFinite(point.y) ? 100 * (1 - y.place(point.y)) : NaN,
  });
  const yTicks = y.ticks.map(({ value, label }): Content => {
    const top = `${rounded(100 * (1 - y.place(value)))}%`;
    return markup`<line x2="100%" y1="${top}" y2="${top}"/><text x="-8" y="${top}" dy="0.35em">${label}</text>`;
  });
  const xTicks = x.ticks.map(({ value, label }): Content => {
    const left = `${rounded(100 * x.place(value))}%`;
    return markup`<line x1="${left}" x2="${left}" y1="100%" y2="102%"/><text x="${left}" y="100%" dy="1.5em">${label}</text>`;
  });
  // A nested viewport centres the turned title, since a transform takes no percentages.
  return markup`<div class="chart"><svg role="img" aria-label="${yTitle} by ${xTitle}">
<g class="y">${yTicks}</g>
<g class="x"><line x2="100%" y1="100%" y2="100%"/>${xTicks}</g>
<text x="50%" y="100%" dy="3.1em">${xTitle}</text>
<svg y="50%"><text transform="rotate(-90)" y="-4.6em">${yTitle}${y.isLogarithmic && " (log scale)"}</text></svg>
${lines.map((line) => drawLine(line, spotOf))}</svg></div>`;
}
