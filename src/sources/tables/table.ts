// Tables: CSV, TSV, JSON Lines, JSON, Parquet, Arrow and Excel.
//
//   return readTable("pairs.csv", { columns: { inputs: "english", targets: "german" } });
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { BatchSource } from "../batch-source.js";
import { TABLE_FORMATS } from "../files/formats.js";
import { readFirstRows, unlessBroken } from "../ranges/cutting.js";
import type { Cut } from "../ranges/range-format.js";
import { pathList, sharedOptions, startReading, watchedPass, type Reading } from "../read-options.js";
import { isJsonKey, type TextBatch, type TextSource } from "../text-source.js";
import type { Column, TableDescription, TableOptions } from "./columns.js";
import { tableBatches, TableFile, type TableRequest } from "./open-table.js";
import { cutTables } from "./table-ranges.js";
import { withoutSecrets } from "../../storage/paths.js";

export type { Column, TableDescription, TableOptions } from "./columns.js";
export type { TableFormat } from "../files/formats.js";

/** The options of `readTable`. */
export interface ReadTableOptions<Key extends string> extends TableOptions {
  /** The column for each key of a sample. Names match whatever their case and stray spaces. */
  columns: Record<Key, Column>;
  /**
   * @internal The key of the class's name, which must not be empty. `1.0` is read as `1`. If the file has `classNames`
   * for the column, each id is read as its name, and a row with the id -1 is left out and counted.
   */
  label?: Key;
}

/**
 * The rows of a table, or of several in turn, compressed or not, as samples of trimmed strings. Nothing is opened until
 * the result is iterated, and it can be iterated again.
 */
export function readTable<Key extends string>(
  path: string | readonly string[],
  options: ReadTableOptions<Key>,
): TextSource<Record<Key, string>> {
  const paths = pathList(path);
  const columns: unknown = options?.columns;
  const wanted: unknown[] =
    typeof columns === "object" && columns && !Array.isArray(columns) ? Object.values(columns) : [];
  if (wanted.length === 0 || !wanted.every(isColumn)) {
    throw new UsageError(
      "readTable needs `columns`, with a name or a position from 0 for each key, such as " +
        `{ inputs: "english", targets: 1 }, but got ${showValue(columns)}.`,
    );
  }
  checkFormat(options);
  const keys = Object.keys(options.columns);
  const label = options.label === undefined ? undefined : keys.indexOf(options.label);
  const { format, delimiter, header, quoting, sheet, records } = options;
  const own = { format, delimiter, header, quoting, sheet, records };
  const asJson = keys.some(isJsonKey) ? keys.map(isJsonKey) : undefined;
  const request = { options: { ...sharedOptions(options), ...own }, columns: wanted, label, asJson };
  return new TableSource(keys, paths, request);
}

class TableSource<Sample> extends BatchSource<Sample> {
  constructor(
    keys: readonly string[],
    private readonly paths: string[],
    private readonly request: TableRequest,
  ) {
    super(keys, () => watchedPass(request.options, (reading) => allBatches(paths, request, reading)));
  }

  override cuts(): Promise<Cut[] | undefined> {
    const { paths, request } = this;
    const reading = startReading(request.options);
    return unlessBroken(async () => {
      const cuts = await cutTables(paths, request, reading);
      if (!cuts) return undefined;
      const empty = new EmptyColumns(request.columns);
      const watchesTrimming = request.options.trim === undefined;
      await readFirstRows(reading, watchesTrimming, (watched) => empty.watch(tableBatches(paths, request, watched)));
      // Only a reader that sees every row can say that a column is empty throughout.
      return empty.columns.length === 0 ? cuts : undefined;
    });
  }
}

async function* allBatches(paths: string[], request: TableRequest, reading: Reading): AsyncGenerator<TextBatch, void> {
  const empty = new EmptyColumns(request.columns);
  yield* empty.watch(tableBatches(paths, request, reading));
  if (empty.rows < 2) return;
  for (const column of empty.columns) {
    reading.notice(`The column ${showValue(column)} is empty in every row. Check that it is the one you meant.`);
  }
}

/** Keeps track of the wanted columns that have had no text so far. */
class EmptyColumns {
  rows = 0;
  private positions: number[];

  constructor(private readonly wanted: readonly Column[]) {
    this.positions = [...wanted.keys()];
  }

  get columns(): Column[] {
    return this.positions.map((position) => this.wanted[position]);
  }

  async *watch(batches: AsyncIterable<TextBatch>): AsyncGenerator<TextBatch, void> {
    const stride = 2 * this.wanted.length;
    for await (const batch of batches) {
      const { rows, bounds } = batch;
      this.rows += rows;
      this.positions = this.positions.filter((position) => {
        for (let at = 2 * position; at < rows * stride; at += stride) if (bounds[at] < bounds[at + 1]) return false;
        return true;
      });
      yield batch;
    }
  }
}

/**
 * The format and the columns of a table, from its start alone. Pass `columns` if some are known, as their names help
 * to find a header below a title. It gives no notices and counts nothing: reading the table does.
 */
export async function describeTable(
  path: string,
  options: TableOptions & { columns?: Record<string, Column | undefined> } = {},
): Promise<TableDescription> {
  checkFormat(options);
  const file = new TableFile(withoutSecrets(path), { ...startReading(options), notice() {}, dropped() {} });
  try {
    const table = await file.open(Object.values(options.columns ?? {}).filter(isColumn), options);
    if (!table)
      throw new InputError(
        { file: withoutSecrets(path) },
        "it has no rows, so there are no examples. Check the export.",
      );
    const { format, columns, hasHeader, classNames } = table;
    const description = { format, columns, hasHeader, ...(classNames && { classNames }) };
    return Object.defineProperty(description, "firstRows", { value: await table.firstRows() });
  } finally {
    await file.close();
  }
}

function isColumn(value: unknown): value is Column {
  return typeof value === "string" || (Number.isInteger(value) && (value as number) >= 0);
}

function checkFormat({ format, records }: TableOptions): void {
  if (records !== undefined && (typeof records !== "string" || records.split(".").includes(""))) {
    throw new UsageError(`--records takes a path such as "data.*.paragraphs.*", not ${showValue(records)}.`);
  }
  if (format === undefined || TABLE_FORMATS.includes(format)) return;
  throw new UsageError(`The format of a table is one of ${TABLE_FORMATS.join(", ")}, not ${showValue(format)}.`);
}
