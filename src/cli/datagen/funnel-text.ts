// The summary's account of what was dropped.
import { droppedOutsideSteps, funnelRows, type Cleaning } from "../../manifest/cleaning.js";
import { formatCount, formatShare, plural } from "../../support/format.js";

/** A title and a text for each line of the summary. */
export function funnelLines(dropped: Record<string, number>, cleaning: Cleaning | undefined): [string, string][] {
  const lines: [string, string][] = [];
  if (cleaning) {
    lines.push(["cleaning", `${plural(cleaning.samples, "example")} read`]);
    for (const { step, given, dropped, changed, reasons } of funnelRows(cleaning)) {
      const share = dropped > 0 ? ` (${formatShare(dropped / given)})` : "";
      const changes = changed > 0 ? `, changed ${formatCount(changed)}` : "";
      lines.push([
        "",
        `${step}: dropped ${formatCount(dropped)}${share}${changes}, left ${formatCount(given - dropped)}`,
      ]);
      for (const { reason, count } of reasons) lines.push(["", `  ${formatCount(count)}: ${reason}`]);
    }
  }
  for (const [reason, count] of droppedOutsideSteps(dropped, cleaning))
    lines.push(["dropped", `${formatCount(count)}: ${reason}`]);
  return lines;
}

/** For the summary in JSON, which leaves the examples to the manifest. */
export function funnelObject(cleaning: Cleaning | undefined): object | undefined {
  if (!cleaning) return undefined;
  const steps = cleaning.steps.map(({ step, changed, reasons }) => ({
    step,
    changed,
    dropped: Object.fromEntries(reasons.map(({ reason, count }) => [reason, count])),
  }));
  return { samples: cleaning.samples, steps };
}
