import { parseExample } from "../../records/example-parser.js";
import { withWindows } from "../file-window.js";
import type { ShardFormat, StoredExample } from "../shard-format.js";
import type { Cell, Column } from "../tables/columns.js";
import { TABLE_TRAITS, tableOf } from "../tables/table.js";
import { scanRows, type StoredRow } from "./reader.js";
import { ParquetWriter } from "./writer.js";

/** Parquet with the columns that `transformers` expects. */
export const parquetFormat: ShardFormat = {
  extensions: [".parquet"],
  ...TABLE_TRAITS,

  encoder([file], schema) {
    const { columns, valuesOf } = tableOf(schema);
    const writer = new ParquetWriter(file, columns);
    return { write: (batch) => writer.write(valuesOf(batch), batch.count), finish: () => writer.finish() };
  },

  scan(paths, schema, options) {
    const { columns, exampleOf } = tableOf(schema);
    return withWindows(paths, options, (file) =>
      mapRows(scanRows(file, columns, options.skip ?? 0), ({ offset, bytes, cells }) => {
        file.checkRecordSize(Math.max(...cells.map(leastBytesOf)), offset);
        return { offset, bytes, parse: () => exampleOf(cells) };
      }),
    );
  },
};

/** In a `tf.Example`, which the limit on a record is for, an id takes a byte or more. */
function leastBytesOf(cell: Cell): number {
  return Array.isArray(cell) || cell instanceof Uint8Array ? cell.length : 1;
}

const TFDS_COLUMNS: Column[] = [{ name: "data", type: "binary", isList: false }];

/** Parquet as TensorFlow Datasets has it: one column of `tf.Example`s. */
export const tfdsParquetFormat: ShardFormat = {
  extensions: [".parquet"],
  holdsAnyFeature: true,

  encoder([file]) {
    const writer = new ParquetWriter(file, TFDS_COLUMNS);
    let exampleBytes = 0;
    return {
      write(batch) {
        const { bytes, ends } = batch.protobufs("bare");
        writer.write([Array.from(ends, (end, row) => bytes.subarray(ends[row - 1] ?? 0, end))], batch.count);
        exampleBytes += bytes.length;
      },
      finish: () => writer.finish(),
      get exampleBytes() {
        return exampleBytes;
      },
    };
  },

  scan: (paths, _schema, options) =>
    withWindows(paths, options, (file) =>
      mapRows(scanRows(file, TFDS_COLUMNS, options.skip ?? 0), ({ offset, cells: [payload] }) => {
        if (!(payload instanceof Uint8Array)) throw file.damaged("a row has no example", offset);
        file.checkRecordSize(payload.length, offset);
        return { offset, bytes: payload.length, parse: () => parseExample(payload) };
      }),
    ),
};

function* mapRows(
  rows: Generator<StoredRow, number>,
  convert: (row: StoredRow) => StoredExample,
): Generator<StoredExample, number> {
  for (;;) {
    const next = rows.next();
    if (next.done) return next.value;
    yield convert(next.value);
  }
}
