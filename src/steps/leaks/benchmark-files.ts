// Reads the items of a benchmark: each line of a text file, or each text of a table, whatever its column.
import { formatOf } from "../../sources/files/formats.js";
import { readLines } from "../../sources/lines/lines.js";
import { describeTable, readTable } from "../../sources/tables/table.js";
import { jsonKey } from "../../sources/text-source.js";
import { InputError, errorMessage } from "../../support/errors.js";
import { FEWEST_WORDS } from "./benchmark-index.js";

/** Benchmarks keep their choices and answers in lists and objects. */
function* textsIn(value: unknown): Generator<string, void> {
  if (typeof value === "string") yield value;
  else if (typeof value === "object" && value !== null) for (const inner of Object.values(value)) yield* textsIn(inner);
}

/** People save both one value and a value on each line under both extensions. */
async function* jsonItems(path: string): AsyncGenerator<string, void> {
  const lines: string[] = [];
  for await (const line of readLines(path)) lines.push(line);
  try {
    return yield* textsIn(JSON.parse(lines.join("\n")));
  } catch {
    // It is JSON Lines, or the loop below finds the fault.
  }
  for (const [index, line] of lines.entries()) {
    try {
      if (line !== "") yield* textsIn(JSON.parse(line));
    } catch (error) {
      const cause = errorMessage(error).replace(/\p{Cc}/gu, " ");
      throw new InputError({ file: path, line: index + 1 }, `this is not valid JSON (${cause}). Correct it.`);
    }
  }
}

async function* tableItems(path: string): AsyncGenerator<string, void> {
  const { columns } = await describeTable(path);
  // A first row that was taken for a header may be an item. A real name has too few words to be one.
  yield* columns.filter((name) => name.split(/\s+/).length >= FEWEST_WORDS);
  const asJson = Object.fromEntries(columns.map((_, position) => [jsonKey(String(position)), position]));
  for await (const row of readTable(path, { columns: asJson }))
    for (const cell of Object.values(row)) yield* textsIn(JSON.parse(cell));
}

export function benchmarkItems(path: string): AsyncIterable<string> {
  const format = formatOf(path);
  if (format === "text") return readLines(path);
  return format === "json" || format === "jsonl" ? jsonItems(path) : tableItems(path);
}
