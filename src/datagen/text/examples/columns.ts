// Features that are no ids: the columns that are carried through, and the texts of a dataset with no vocabulary.
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { decodeUtf8 } from "../../../../encoders/core/utf8.js";
import type { ColumnType } from "../../../manifest/manifest.js";
import { textColumnName, type ColumnField, type Field } from "../../../problem/fields.js";
import { listFeature } from "../../../problem/ported/reading-spec.js";
import type { Example, Feature } from "../../../records/example.js";
import { showValue } from "../../../support/format.js";
import { fitsFloat64, fitsInt64 } from "../../../support/number-texts.js";
import type { EncodedRows } from "./rows.js";

const QUOTE = 0x22;

const cellOf = ({ bytes, bounds }: Utf8Texts, cell: number): Uint8Array =>
  bytes.subarray(bounds[2 * cell], bounds[2 * cell + 1]);

const bytesFeature = (value: string | Uint8Array): Feature => ({ kind: "bytes", values: [Buffer.from(value)] });

/** A column's value does not have the column's type. */
export class ColumnMismatch extends Error {
  constructor(
    readonly key: string,
    problem: string,
  ) {
    super(problem);
  }
}

/** Undefined if the value is not of the type. A number may come as a string, since a CSV file has only those. */
function featureOfJson(json: string, dtype: ColumnType): Feature | undefined {
  const isInteger = dtype === "int64" || dtype === "bool";
  if (json === "null") return { kind: isInteger ? "int64" : "bytes", values: [] };
  if (dtype === "json") return bytesFeature(json);
  const isString = json.startsWith('"');
  const text = isString ? (JSON.parse(json) as string) : json;
  if (dtype === "string") return isString && text.isWellFormed() ? bytesFeature(text) : undefined;
  if (text === "") return featureOfJson("null", dtype);
  if (dtype === "bool")
    return /^(true|false)$/i.test(text) ? { kind: "int64", values: [Number(/^t/i.test(text))] } : undefined;
  if (dtype === "float64") return fitsFloat64(text) ? bytesFeature(String(Number(text))) : undefined;
  return fitsInt64(text) ? { kind: "int64", values: [BigInt(text)] } : undefined;
}

/** The features of a row's columns, but for one that only decides its split. */
export function keptColumns(fields: ColumnField[], { columns }: EncodedRows, row: number): Example {
  const entries = fields.flatMap(({ name, key, dtype, isKept, list }, index) => {
    if (!isKept) return [];
    const json = decodeUtf8(cellOf(columns!, row * fields.length + index));
    const feature = list ? listFeature(JSON.parse(json), list) : featureOfJson(json, dtype);
    if (typeof feature === "string") throw new ColumnMismatch(key, feature);
    if (feature) return [[name, feature] as const];
    // Parsing a number could change the digits that the message is about.
    const shown = /^[-\d].{0,60}$/.test(json) ? json : showValue(JSON.parse(json));
    const problem = `${shown} is not of the column's type, ${dtype}. Name a type that fits, as in ${name}:json.`;
    throw new ColumnMismatch(key, `${problem} The types are string, int64, float64, bool and json.`);
  });
  return Object.fromEntries(entries);
}

/** CSV holds a conversation as JSON in a string. It is stored as the list, as that of any other table is. */
function asList(json: Uint8Array): string | Uint8Array {
  if (json[0] !== QUOTE) return json;
  try {
    const text = JSON.parse(decodeUtf8(json)) as string;
    return Array.isArray(JSON.parse(text)) ? text.trim() : json;
  } catch {
    return json;
  }
}

/** The features of a row's texts, as they are. */
export function textColumns(fields: Field[], { texts, rowStarts }: EncodedRows, row: number): Example {
  const example: Example = {};
  const first = rowStarts[row];
  for (const [index, field] of fields.entries()) {
    const name = textColumnName(field, fields);
    if (field.type === "text") example[name] = bytesFeature(cellOf(texts!, first + index));
    if (field.type === "messages") example[name] = bytesFeature(asList(cellOf(texts!, first + index)));
    if (field.type !== "texts") continue;
    const all = Array.from({ length: rowStarts[row + 1] - first }, (_, at) => decodeUtf8(cellOf(texts!, first + at)));
    example[name] = bytesFeature(JSON.stringify(all));
  }
  return example;
}
