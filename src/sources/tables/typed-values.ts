// The types of Parquet and Arrow as text, with no digit lost or invented.
import { isUtf8 } from "node:buffer";
import type { ParquetParsers, SchemaElement } from "hyparquet";

/** Turns a value of one column into what `String` spells rightly. */
export type ValueFormat = (value: unknown) => unknown;

/** hyparquet would make a double of a decimal, so this also hides that type from it. */
export function takeOverFormat(element: SchemaElement): ValueFormat | undefined {
  if (element.type === "FLOAT") return (value) => shortestFloat(value as number);
  if (element.converted_type !== "DECIMAL") {
    const isBytes = element.type === "FIXED_LEN_BYTE_ARRAY";
    return isBytes ? (value) => (value instanceof Uint8Array ? decodeUtf8(value) : value) : undefined;
  }
  element.converted_type = undefined;
  element.logical_type = undefined;
  return (value) => decimalText(value as Uint8Array | number | bigint, element.scale ?? 0);
}

/** The fewest digits that give the same 32-bit float: 0.1, not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

export function decimalText(stored: Uint8Array | number | bigint, scale: number): string {
  const unscaled =
    stored instanceof Uint8Array
      ? BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString("hex")}`))
      : BigInt(stored);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  return (unscaled < 0 ? "-" : "") + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
}

/** Invalid bytes give a string that is not well formed, which makes the row a broken one. */
export function decodeUtf8(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  return text.includes("\ufffd") && !isUtf8(bytes) ? "\udfff" : text;
}

/** ISO 8601, from a count of 10^-`digits` seconds. */
export function timestampText(ticks: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const seconds = new Date(1000 * Number((ticks - fraction) / perSecond)).toISOString().slice(0, -5);
  return fraction === 0n ? seconds : `${seconds}.${String(fraction).padStart(digits, "0")}`;
}

export const PARSERS: Partial<ParquetParsers> = {
  stringFromBytes: (bytes) => bytes && decodeUtf8(bytes),
  dateFromDays: (days) => timestampText(BigInt(days) * 86400n, 0).split("T")[0],
  timestampFromMilliseconds: (ticks) => timestampText(ticks, 3),
  timestampFromMicroseconds: (ticks) => timestampText(ticks, 6),
  timestampFromNanoseconds: (ticks) => timestampText(ticks, 9),
};
