// A flag that none of the files can obey is refused, so that nobody thinks it had an effect.
import { UsageError } from "../../support/errors.js";
import { currentSession } from "../../support/session.js";
import { givenIn, type OwnFilesFlags } from "../flags.js";
import { shortList } from "../wording.js";
import type { FileSet } from "./file-set.js";
import type { ReadingFlag } from "./shape.js";
import { shapeOf } from "./shapes.js";
import { tableFormatsOf } from "./table.js";

const PURPOSES: Record<ReadingFlag, string> = {
  delimiter: "CSV and TSV",
  header: "CSV, TSV and spreadsheets",
  quoting: "CSV and TSV",
  sheet: "spreadsheets",
  records: "JSON",
  unit: "plain text",
  trim: "texts that have white space around them",
};

const FORMAT_NAMES: Record<string, string> = {
  jsonl: "JSON Lines",
  parquet: "Parquet",
  arrow: "Arrow",
  xlsx: "a spreadsheet",
};

/** These formats say themselves how their text is encoded. */
const BINARY_FORMATS = ["parquet", "arrow", "xlsx"];

export async function refuseUnusedFlags(
  fileSets: readonly FileSet[],
  flags: OwnFilesFlags,
  notes: string[],
): Promise<void> {
  const given = [...givenIn(flags.table), ...givenIn(flags.text)];
  const hasEncoding = currentSession().encoding !== undefined;
  if (given.length === 0 && !hasEncoding) return;

  const obeyed = new Set<ReadingFlag>();
  const kinds = new Set<string>();
  let isAllBinary = true;
  for (const files of fileSets) {
    const shape = shapeOf(files);
    const table = files.shape === "table" ? await tableFormatsOf(files) : undefined;
    for (const flag of [...shape.flags, ...(table?.flags ?? [])]) obeyed.add(flag);
    if (files.shape === "parallel" && flags.text.unit === "line") obeyed.add("unit");
    const names = table?.formats.map((format) => FORMAT_NAMES[format] ?? format.toUpperCase());
    for (const name of names ?? [shape.name]) kinds.add(name);
    isAllBinary &&= table?.formats.every((format) => BINARY_FORMATS.includes(format)) ?? false;
  }

  const readAs = shortList([...kinds]);
  if (hasEncoding && isAllBinary) notes.push(`--encoding has no effect on ${readAs}, which is always in Unicode.`);
  const unused = given.find((flag) => !obeyed.has(flag));
  if (unused === undefined) return;
  const couldBeTable = fileSets[0].shape === "lines" && (unused === "header" || unused === "quoting");
  const advice = couldBeTable ? "If they are a table, pass --delimiter too." : `Leave out --${unused}.`;
  throw new UsageError(`--${unused} is for ${PURPOSES[unused]}, and these files are read as ${readAs}. ${advice}`);
}
