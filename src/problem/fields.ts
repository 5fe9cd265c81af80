// What each key of a text sample must hold, and what it becomes.
import type { TextEncoder } from "../../encoders/core/text-encoder.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";
import type { EncodedSample } from "./context.js";
import { SampleError, type SamplePlace } from "./errors.js";
import { framed, type Framing, type Tokenizer } from "../../encoders/core/tokenizer.js";
import { tensor2TensorFraming } from "../../encoders/t2t/framing.js";
import type { ColumnType, ListInfo } from "../manifest/manifest.js";

/** `key` is the field's name in a sample, and `name` its name in the stored example. */
export type Field = { name: string; key: string } & (
  | { type: "text"; prefix: string; isLabel?: boolean }
  | { type: "texts" }
  /** A conversation, which is one cell of JSON. */
  | { type: "messages" }
  /** A further column, which is carried through if it is kept, and else only decides the split. With `list`, it is a declared feature. */
  | { type: "column"; dtype: ColumnType; isKept: boolean; list?: ListInfo }
  | { type: "class"; labels: string[] }
  | { type: "real"; length: number }
);

export type ClassField = Field & { type: "class" };

export type ColumnField = Field & { type: "column" };

export const isNumeric = ({ type }: Field): boolean => type === "class" || type === "real";
/** Whether a field is text that must come to one id, which stands for a class. */
export const isLabel = (field: Field): boolean => field.type === "text" && field.isLabel === true;
export const isConversation = (fields: readonly Field[]): boolean => fields[0]?.type === "messages";

/** What a text field is called in a dataset with no vocabulary. A sample's only text is "text", as on the Hub. */
export function textColumnName(field: Field, fields: readonly Field[]): string {
  if (field.type === "messages") return field.key;
  return field.type === "text" && fields.filter((each) => !isNumeric(each)).length === 1 ? "text" : field.name;
}

export function fieldValue(sample: unknown, key: string, place: SamplePlace): unknown {
  if (typeof sample !== "object" || sample === null || Array.isArray(sample)) {
    throw new SampleError({ ...place }, key, `a sample must be an object with this field, not ${showValue(sample)}.`);
  }
  const value = (sample as Record<string, unknown>)[key];
  if (value !== undefined) return value;
  const keys = Object.keys(sample).filter((other) => other !== key);
  const advice =
    sample instanceof Promise
      ? " The sample is a promise: await it."
      : ` Its other keys: ${keys.join(", ") || "none"}.`;
  throw new SampleError({ ...place }, key, `it is missing.${advice}`);
}

export function checkedText(value: unknown, key: string | undefined, place: SamplePlace): string {
  if (typeof value !== "string")
    throw new SampleError({ ...place }, key, `it must be a string, not ${showValue(value)}.`);
  if (value.isWellFormed()) return value;
  const problem = "it holds half of a surrogate pair, as when a string is cut inside an emoji. Use toWellFormed().";
  throw new SampleError({ ...place }, key, problem);
}

export function checkedTexts(value: unknown, key: string, place: SamplePlace): string[] {
  if (Array.isArray(value)) return Array.from(value, (text, index) => checkedText(text, `${key}[${index}]`, place));
  throw new SampleError({ ...place }, key, `it must be a list of strings, not ${showValue(value)}.`);
}

const isNumbers = (value: unknown): value is Float32Array => ArrayBuffer.isView(value) && !Buffer.isBuffer(value);

export function checkedJson(value: unknown, key: string, place: SamplePlace): string {
  try {
    const json =
      typeof value === "bigint"
        ? String(value)
        : (JSON.stringify(isNumbers(value) ? Array.from(value) : value) as string | undefined);
    if (json !== undefined) return json;
  } catch {
    // It is refused below.
  }
  throw new SampleError({ ...place }, key, `it must be something that JSON can hold, not ${showValue(value)}.`);
}

const labelIds = new WeakMap<ClassField, Map<string, number>>();

/** A class's number, from its number or its name. A number in a string is taken too, as tables hold only strings. */
export function checkedLabel(value: unknown, field: ClassField, place: SamplePlace): number {
  const { labels, key } = field;
  let id = value;
  if (typeof value === "string") {
    if (!labelIds.has(field)) labelIds.set(field, new Map(labels.map((label, index) => [label, index])));
    id = labelIds.get(field)!.get(value) ?? (/^\d+$/.test(value) ? Number(value) : undefined);
  }
  if (typeof id === "number" && Number.isInteger(id) && id >= 0 && id < labels.length) return id;
  const range = `a whole number from 0 to ${labels.length - 1}, or a name in classLabels`;
  const advice = typeof value === "string" ? didYouMean(value, labels) : "";
  throw new SampleError({ ...place }, key, `${showValue(value)} is out of range. A label is ${range}.${advice}`);
}

export function checkedReals(value: unknown, { key, length }: Field & { type: "real" }, place: SamplePlace): number[] {
  const values = Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as ArrayLike<unknown>) : [value];
  const isReal = (item: unknown): item is number => typeof item === "number" && Number.isFinite(Math.fround(item));
  if (values.length === length && values.every(isReal)) return values;
  const wanted = length === 1 ? "one finite number (ntasks is 1)" : `a list of ${length} finite numbers (ntasks)`;
  throw new SampleError({ ...place }, key, `it must be ${wanted}, not ${showValue(value)}.`);
}

/** A problem's code is handed Tensor2Tensor's encoders as they are, and any other tokenizer as a `Tokenizer`. */
function framingOf(encoder: TextEncoder | Tokenizer, texts: "one" | "several"): Framing {
  return "framing" in encoder ? encoder.framing(texts) : tensor2TensorFraming(encoder, texts);
}

/** One sample as ids, the plain way. The pipeline gets the same result from bytes. */
export function encodeSample(
  sample: unknown,
  fields: Field[],
  encoderOf: (feature: string) => TextEncoder,
  place: SamplePlace,
): EncodedSample {
  const encodeTexts = (field: Field, texts: string[]): number[] => {
    const encoder = encoderOf(field.name);
    const ids = texts.map((text) => Array.from(encoder.encode(text)));
    if (isLabel(field)) return ids[0];
    return framed(framingOf(encoder, texts.length > 1 ? "several" : "one"), ids);
  };
  const encodeField = (field: Field): ArrayLike<number> => {
    const value = fieldValue(sample, field.key, place);
    switch (field.type) {
      case "text":
        return encodeTexts(field, [field.prefix + checkedText(value, field.key, place)]);
      case "texts":
        return encodeTexts(field, checkedTexts(value, field.key, place));
      case "class":
        return [checkedLabel(value, field, place)];
      case "real":
        return Float32Array.from(checkedReals(value, field, place));
      case "column":
        // The pipeline checks a declared list, wherever it comes from.
        return value as ArrayLike<number>;
      default:
        throw new SampleError({ ...place }, field.key, "only generateSamples can give this field.");
    }
  };
  return Object.fromEntries(fields.map((field) => [field.name, encodeField(field)]));
}
