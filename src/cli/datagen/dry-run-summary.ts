// What --dry_run prints.
import type { DryRunResult } from "../../datagen/dry-run.js";
import { formatBytes, formatCount, plural } from "../../support/format.js";
import { funnelLines, funnelObject } from "./funnel-text.js";
import { mixtureLines } from "../../dataset/mixtures/table.js";
import type { MixtureInfo } from "../../manifest/mixture.js";

export function dryRunObject({ problem, vocabulary, cleaning, ...rest }: DryRunResult, seconds: number): object {
  return {
    problem,
    dryRun: true,
    ...rest,
    vocabulary: vocabulary && { type: vocabulary.type, size: vocabulary.size },
    cleaning: funnelObject(cleaning),
    seconds: Number(seconds.toFixed(3)),
  };
}

export function mixturePreviewText(name: string, mixture: MixtureInfo): string {
  return [`${name}: a dry run. No data was written.`, ...mixtureLines(mixture)].join("\n  ");
}

export function dryRunText(result: DryRunResult): string {
  const { problem, tried, samples, precision, splits, dropped, cleaning } = result;
  const isExact = precision === "exact";
  const examples = (count: number): string =>
    isExact ? plural(count, "example") : `${precision} ${plural(Number(count.toPrecision(3)), "example")}`;
  const rows = Object.entries(splits).map(([split, size]): [string, string] => [
    split,
    `${examples(size.examples)}, ${formatBytes(size.bytes)}`,
  ]);
  rows.push(...funnelLines(dropped, cleaning));
  if (!isExact && cleaning?.steps.some(({ step }) => step.endsWith("dedupe")))
    rows.push(["", "A sample has a smaller share of duplicates than the whole."]);
  const lines = rows.map(([title, text]) => `  ${title.padEnd(10)}  ${text.replaceAll("\n", "\\n")}`);
  const basis = isExact ? `all ${examples(samples)}` : `${formatCount(tried)} of ${examples(samples)}`;
  return [`${problem}: a dry run on ${basis}. No data was written.`, ...lines].join("\n");
}
