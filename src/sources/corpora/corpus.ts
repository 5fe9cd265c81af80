// What the formats of linguistic corpora share. Each turns a file into records with named cells, like a table's rows.
//
//   readCorpus(TMX, ["memory.tmx"], { inputs: "en", targets: "de" })
import { InputError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { BatchBuilder } from "../batch-builder.js";
import { BatchSource } from "../batch-source.js";
import { reject, startReading, tooLong, type Fault, type Reading, type ReadOptions } from "../read-options.js";
import type { TextSource } from "../text-source.js";

/** The cells of a record by their column's name. A cell that cannot be used holds the reason. */
export type Cells = Map<string, string | Fault>;

export interface CorpusRecord {
  /** The line on which the record starts, from 1. */
  line: number;
  content: Cells | Fault;
}

export interface CorpusFormat {
  /** What one record is called, such as "sentence". */
  recordName: string;
  /** All records of a file, some at a time. */
  records(path: string, reading: Reading): AsyncGenerator<CorpusRecord[], void>;
}

export interface CorpusDescription {
  columns: string[];
  /** The cells of the first records, in the order of `columns`. One that is missing or unusable is undefined. */
  firstRows: (string | undefined)[][];
}

const DESCRIBED_RECORDS = 200;

/** One sample for each record. `columns` has the column's exact name for each key of a sample. */
export function readCorpus(
  format: CorpusFormat,
  paths: readonly string[],
  columns: Record<string, string>,
  options: ReadOptions = {},
): TextSource<Record<string, string>> {
  const wanted = Object.values(columns);
  return new BatchSource(Object.keys(columns), async function* () {
    const reading = startReading(options);
    const builder = new BatchBuilder(reading);
    for (const file of paths) {
      for await (const records of format.records(file, reading)) {
        for (const { line, content } of records) {
          const row = content instanceof Map ? rowOf(content, wanted, format) : content;
          if (!Array.isArray(row)) reject(reading, { file, line }, row);
          else if (!builder.add(row, reading.maxSampleBytes)) {
            reject(reading, { file, line }, tooLong(format.recordName, reading));
          }
          if (builder.isFull) yield* builder.take();
        }
      }
    }
    yield* builder.take();
  });
}

function rowOf(cells: Cells, wanted: readonly string[], { recordName }: CorpusFormat): string[] | Fault {
  const row: string[] = [];
  for (const name of wanted) {
    const cell = cells.get(name);
    if (cell === undefined) {
      return { reason: "missing value", problem: `the ${recordName} has no ${showValue(name)}. Fill it in.` };
    }
    if (typeof cell !== "string") return cell;
    row.push(cell);
  }
  return row;
}

/** The columns of a corpus, from its first records. It gives no notices and counts nothing. */
export async function describeCorpus(format: CorpusFormat, path: string): Promise<CorpusDescription> {
  const reading: Reading = { ...startReading(), notice() {}, dropped() {} };
  const first: Cells[] = [];
  for await (const records of format.records(path, reading)) {
    for (const { line, content } of records) {
      if (first.length === DESCRIBED_RECORDS) break;
      if (content instanceof Map) first.push(content);
      else reject(reading, { file: path, line }, content);
    }
    if (first.length === DESCRIBED_RECORDS) break;
  }
  if (first.length === 0) {
    const problem = `it has no ${format.recordName}, so there are no examples. To take it as plain text, pass --unit=line.`;
    throw new InputError({ file: path }, problem);
  }
  const columns = [...new Set(first.flatMap((cells) => [...cells.keys()]))];
  const textOf = (cell: string | Fault | undefined): string | undefined =>
    typeof cell === "string" ? cell : undefined;
  return { columns, firstRows: first.map((cells) => columns.map((name) => textOf(cells.get(name)))) };
}
