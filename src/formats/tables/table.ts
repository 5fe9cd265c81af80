// Examples as rows with the columns that `transformers` expects, and back.
//
//   text to text:     input_ids, labels
//   text to a class:  input_ids, label
//   language model:   input_ids; labels too if it has a loss mask
//   its packs:        input_ids, labels, position_ids, seq_lengths
import type { ColumnType, FeatureInfo } from "../../manifest/manifest.js";
import type { Example, Feature } from "../../records/example.js";
import { RecordError } from "../../records/framing.js";
import type { ExampleBatch } from "../example-batch.js";
import type { PythonCode } from "../python.js";
import type { Schema, ShardFormat } from "../shard-format.js";
import type { Cell, Column, ColumnValues, Scalar } from "./columns.js";
import { idColumn, int64s, languageModelMapping, listsOf, type Mapping } from "./language-model.js";

export interface Table {
  columns: Column[];
  /** The values of each of `columns`. They are valid as long as the batch's views are. */
  valuesOf(batch: ExampleBatch): ColumnValues[];
  /** `row` has a cell for each of `columns`. */
  exampleOf(row: Cell[]): Example;
}

export function tableOf(schema: Schema): Table {
  const mappings = Object.entries(schema.features).map(([name, info]) => mappingOf(name, info, schema));
  return {
    columns: mappings.flatMap(({ columns }) => columns),
    valuesOf: (batch) => mappings.flatMap((mapping) => mapping.write(batch)),
    exampleOf(row) {
      const cells = [...row];
      const parts = mappings.map((mapping) => mapping.read(cells.splice(0, mapping.columns.length)));
      return Object.fromEntries(parts.flatMap((part) => Object.entries(part)));
    },
  };
}

/** What Parquet and JSON Lines have in common. */
export const TABLE_TRAITS: Pick<ShardFormat, "columns" | "refusal" | "python"> = {
  columns: (schema) => tableOf(schema).columns,
  refusal,
  python: (): PythonCode => ({
    imports: ["from datasets import load_dataset"],
    lines: ["dataset = load_dataset(folder)"],
  }),
};

const hasInputs = ({ features }: Schema): boolean => features.inputs?.type === "text";

function refusal(schema: Schema): string | undefined {
  const { features, packedLength, packedSpacing, hasLossMask } = schema;
  const useRecords = "--format=arrayrecord or --format=tfrecord";
  if (Object.keys(features).length === 0)
    return `its columns must be known beforehand. Declare the features in exampleReadingSpec, or use ${useRecords}`;
  if (packedLength && hasInputs(schema)) {
    return (
      "the encoder-decoder models of transformers cannot keep the pairs in a pack apart. " +
      `Join each pair with --decoder_only, do not pack, or use ${useRecords}`
    );
  }
  if (packedLength && packedSpacing) return `its packs have no spacing. Unset packedSpacing, or use ${useRecords}`;
  if (hasLossMask && hasInputs(schema)) return `its labels cannot hold both targets and their mask. Use ${useRecords}`;
  const strings = Object.entries(features).find(
    ([, info]) => info.type === "list" && info.dtype === "string" && info.length !== 1,
  );
  if (strings) return `it has no lists of strings. Declare ${strings[0]} with the shape [1], or use ${useRecords}`;
  const names = tableOf(schema).columns.map(({ name }) => name);
  const taken = names.find((name, index) => names.indexOf(name) !== index);
  if (taken === undefined) return undefined;
  return `it has a column ${taken} of its own. Leave that one out of --keep_columns, or use ${useRecords}`;
}

function mappingOf(name: string, info: FeatureInfo, schema: Schema): Mapping {
  if (info.type === "column") return keptColumn(name, info.dtype);
  if (info.type === "list") return info.dtype === "string" ? keptColumn(name, "string") : numberList(name, info.dtype);
  if (info.type === "class") return classLabel(name, info.labels);
  if (info.type === "real") return realLabel(name, info.length);
  if (name === "targets" && !hasInputs(schema)) return languageModelMapping(schema);
  const column = name === "inputs" ? "input_ids" : name === "targets" ? "labels" : `${name}_ids`;
  return {
    columns: [idColumn(column)],
    write: (batch) => [listsOf(batch, name)],
    read: ([ids]) => ({ [name]: int64s(ids as number[]) }),
  };
}

/** A problem that encodes its own samples may give more or fewer values than it has stated. */
function valuesOfLength(batch: ExampleBatch, name: string, length: number): number[][] {
  const lists = batch.values(name) as number[][];
  const odd = lists.find((values) => values.length !== length);
  if (!odd) return lists;
  throw new RecordError(
    `An example has ${odd.length} values in ${name}, and the column label holds ${length}. Use --format=arrayrecord.`,
  );
}

function classLabel(name: string, labels: string[]): Mapping {
  return {
    columns: [{ name: "label", type: "int64", isList: false, labels }],
    write: (batch) => [valuesOfLength(batch, name, 1).flat()],
    read: ([label]) => ({ [name]: int64s(label === null ? [] : [label as number]) }),
  };
}

function realLabel(name: string, length: number): Mapping {
  return {
    columns: [{ name: "label", type: "float32", isList: length !== 1 }],
    write(batch) {
      const values = valuesOfLength(batch, name, length).flat();
      if (length === 1) return [values];
      const starts = Int32Array.from({ length: batch.count + 1 }, (_, row) => row * length);
      return [{ values: Float32Array.from(values), starts }];
    },
    read: ([label]) => ({ [name]: { kind: "float", values: [(label ?? []) as number[]].flat() } }),
  };
}

function numberList(name: string, dtype: "int64" | "float32"): Mapping {
  const isFloat = dtype === "float32";
  return {
    columns: [{ name, type: isFloat ? "float32" : "int32", isList: true }],
    write(batch) {
      const lists = batch.values(name);
      const starts = new Int32Array(lists.length + 1);
      for (const [row, { length }] of lists.entries()) starts[row + 1] = starts[row] + length;
      const values = lists.flat().map(Number);
      const large = isFloat ? undefined : values.find((value) => value !== (value | 0));
      if (large === undefined)
        return [{ values: isFloat ? Float32Array.from(values) : Int32Array.from(values), starts }];
      throw new RecordError(
        `An example has ${large} in ${name}, and a table's lists hold 32 bits. Use --format=arrayrecord.`,
      );
    },
    read: ([values]) => ({ [name]: { kind: isFloat ? "float" : "int64", values: (values ?? []) as number[] } }),
  };
}

function keptColumn(name: string, type: ColumnType): Mapping {
  const cellOf = ([value]: Feature["values"]): Scalar => {
    if (value === undefined) return null;
    if (type === "bool") return value === 1;
    return type === "float64" ? Number(Buffer.from(value as Uint8Array).toString()) : value;
  };
  const featureOf = (cell: Cell): Feature => {
    const values = cell === null ? [] : [cell];
    if (type === "int64") return { kind: "int64", values: values as (number | bigint)[] };
    if (type === "bool") return int64s(values.map(Number));
    if (type !== "float64") return { kind: "bytes", values: values as Uint8Array[] };
    return { kind: "bytes", values: values.map((value) => Buffer.from(Object.is(value, -0) ? "-0" : String(value))) };
  };
  return {
    columns: [{ name, type, isList: false }],
    write: (batch) => [batch.values(name).map(cellOf)],
    read: ([cell]) => ({ [name]: featureOf(cell) }),
  };
}
