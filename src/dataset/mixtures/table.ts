// A mixture's parts as a table, for the summary, `t2t inspect` and the dataset card.
import type { MixtureInfo, MixturePartInfo } from "../../manifest/mixture.js";
import { formatCount, formatShare } from "../../support/format.js";

const trainOf = ({ splits }: MixturePartInfo): { available: number; taken: number } =>
  splits.train ?? { available: 0, taken: 0 };

function figure(value: number): string {
  return value >= 1000 && value < 1e15 ? formatCount(Math.round(value)) : String(Number(value.toPrecision(3)));
}

/** The part's share of the train split, and how often each of its examples comes there on average. */
function useOfPart(part: MixturePartInfo, { parts }: MixtureInfo): { share: number; passes: number } {
  const { available, taken } = trainOf(part);
  const total = parts.reduce((sum, each) => sum + trainOf(each).taken, 0);
  return { share: taken / total, passes: taken === 0 ? 0 : taken / available };
}

/** For a summary in JSON. */
export function mixtureObject(mixture: MixtureInfo): object {
  return { ...mixture, parts: mixture.parts.map((part) => ({ ...part, ...useOfPart(part, mixture) })) };
}

/** The first row has the headings. */
export function mixtureTable(mixture: MixtureInfo): string[][] {
  const { parts, schedule } = mixture;
  const heldOut = (["eval", "test"] as const).filter((split) => parts[0].splits[split]);
  const hasTaskIds = parts[0].taskId !== undefined;
  const rows = parts.map((part) => {
    const { share, passes } = useOfPart(part, mixture);
    const { available, taken } = trainOf(part);
    return [
      ...[part.name, figure(part.rate), formatShare(share), formatCount(taken), formatCount(available), figure(passes)],
      ...heldOut.map((split) => formatCount(part.splits[split]!.taken)),
      ...(hasTaskIds ? [String(part.taskId)] : []),
    ];
  });
  const rate = schedule ? "first rate" : "rate";
  return [["part", rate, "share", "train", "of", "passes", ...heldOut, ...(hasTaskIds ? ["task id"] : [])], ...rows];
}

/** The table in columns of text, with the names to the left and the figures to the right. */
export function mixtureLines(mixture: MixtureInfo): string[] {
  const table = mixtureTable(mixture);
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const aligned = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return table.map((row) => row.map(aligned).join("  "));
}
