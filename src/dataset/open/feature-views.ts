// The kinds of feature, and how each is decoded.
import { isUtf8 } from "node:buffer";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { decodeUtf8 } from "../../../encoders/core/utf8.js";
import type { Example, Feature } from "../../records/example.js";
import type { DecodedExample, DecodedValue, FeatureView, StoredDataset } from "./stored-dataset.js";
import type { ColumnType } from "../../manifest/manifest.js";
import type { StoredVocabulary } from "../../tokenizers/stored.js";

const FLOAT32_DIGITS = 9;

/** The shortest decimal that is stored as the same 32 bits: 0.1, not 0.10000000149011612. */
function shortFloat(value: number): number {
  for (let digits = 6; digits <= FLOAT32_DIGITS; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Object.is(Math.fround(short), value)) return short;
  }
  return value;
}

function rawValues(feature: Feature): DecodedValue[] {
  if (feature.kind === "int64") return feature.values;
  if (feature.kind === "float") return feature.values.map(shortFloat);
  return feature.values.map((bytes) =>
    isUtf8(bytes) ? decodeUtf8(bytes) : { base64: Buffer.from(bytes).toString("base64") },
  );
}

const unlisted = (values: DecodedValue[]): DecodedValue => (values.length === 1 ? values[0] : values);

export const RAW_VIEW: FeatureView = { kind: "raw", decode: rawValues };

/** One number is decoded as itself, and several as a list. */
export const REAL_VIEW: FeatureView = { kind: "real", decode: (feature) => unlisted(rawValues(feature)) };

/** Without `labels`, a class is decoded as its number. */
export function classView(labels?: readonly string[]): FeatureView {
  const nameOf = (value: DecodedValue): DecodedValue =>
    typeof value === "number" && labels ? (labels[value] ?? value) : value;
  return {
    kind: "class",
    labels,
    idLimit: labels?.length,
    decode: (feature) => unlisted(rawValues(feature).map(nameOf)),
  };
}

/** A column of the input is decoded as the value that it had there. */
export function columnView(dtype: ColumnType): FeatureView {
  return {
    kind: "raw",
    columnType: dtype,
    summary: `${dtype}, kept from the input`,
    decode(feature) {
      const [value = null] = rawValues(feature);
      if (value === null || dtype === "string" || dtype === "int64") return value;
      if (dtype === "bool") return value === 1;
      return dtype === "float64" ? Number(value) : (JSON.parse(value as string) as DecodedValue);
    },
  };
}

/** Without a tokenizer, text is decoded as its ids. */
export function textView(tokenizer?: Tokenizer): FeatureView {
  if (!tokenizer) return { kind: "text", decode: rawValues };
  return {
    kind: "text",
    idLimit: tokenizer.vocabSize,
    decode: (feature) =>
      feature.kind === "int64"
        ? tokenizer.decode(feature.values as number[], { stripExtraneous: true })
        : rawValues(feature),
    framingIn(ids) {
      const { start, end } = tokenizer.framing("one");
      return (ids[0] === start[0] ? start.length : 0) + (ids.at(-1) === end.at(-1) ? end.length : 0);
    },
    spans: (ids) => tokenizer.spans(ids),
  };
}

/** The view of a text or a label, as far as its vocabulary is known and needs no code to decode. */
export function encodedView(
  vocabulary: StoredVocabulary | undefined,
  size: number | undefined,
  isLabel?: boolean,
): FeatureView {
  const tokenizer = vocabulary?.needsCode === "decode" ? undefined : vocabulary?.tokenizer;
  if (!isLabel) return { ...textView(tokenizer), idLimit: size };
  const labels = tokenizer && Array.from({ length: tokenizer.vocabSize }, (_, id) => tokenizer.decode([id]));
  return { ...classView(labels), idLimit: size, isLabel };
}

/** An example's features with their views, the dataset's own first. */
export function featuresOf({ features }: StoredDataset, example: Example): [string, Feature, FeatureView][] {
  const found: [string, Feature, FeatureView][] = [];
  for (const [name, view] of features) if (Object.hasOwn(example, name)) found.push([name, example[name], view]);
  for (const name of Object.keys(example)) if (!features.has(name)) found.push([name, example[name], RAW_VIEW]);
  return found;
}

/** Undefined for a feature whose length says nothing. */
export function lengthOf(feature: Feature, view: FeatureView): number | undefined {
  return view.summary === undefined ? (view.length?.(feature) ?? feature.values.length) : undefined;
}

export function decodeExample(dataset: StoredDataset, example: Example): DecodedExample {
  return Object.fromEntries(featuresOf(dataset, example).map(([name, feature, view]) => [name, view.decode(feature)]));
}

/** The text of each of a feature's ids, if it is text that can be decoded. */
export function spansOf(feature: Feature, view: FeatureView): string[] | undefined {
  return feature.kind === "int64" ? view.spans?.(feature.values as number[]) : undefined;
}

/** JSON in which an integer keeps all its digits. NaN and the infinities, which JSON lacks, become strings. */
export function decodedJson(value: DecodedValue): string {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return JSON.stringify(value);
  if (typeof value !== "object") return typeof value === "bigint" || Number.isFinite(value) ? `${value}` : `"${value}"`;
  if (Array.isArray(value)) return `[${value.map(decodedJson).join(",")}]`;
  const entries = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${decodedJson(item)}`);
  return `{${entries.join(",")}}`;
}
