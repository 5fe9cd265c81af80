import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import type { MetadataFeature } from "./extractors.js";
import { fromCell } from "./index-file.js";
import { withoutMarcMarks } from "./marc.js";

/**
 * What one of a book's values must be: exactly this string, or `{ contains }`, which ignores case, accents and the
 * kind of white space.
 */
export type Condition = string | { contains: string };

/** Conditions by feature, all of which must hold, also those in a list. One that is `undefined` is left out. */
export type Query = { [feature in MetadataFeature]?: Condition | readonly Condition[] };

export interface CellTest {
  feature: string;
  passes(cell: string): boolean;
}

export function compileQuery(query: Query): CellTest[] {
  if (typeof query !== "object" || query === null || Array.isArray(query)) {
    throw new UsageError(`A query is an object such as { language: "de" }, not ${showValue(query)}.`);
  }
  return Object.entries(query).flatMap(([feature, conditions]) =>
    (conditions === undefined ? [] : [conditions].flat()).map((condition) => ({
      feature,
      passes: compile(feature, condition),
    })),
  );
}

function compile(feature: string, condition: Condition): CellTest["passes"] {
  if (typeof condition === "string") {
    const value = withoutMarcMarks(feature, condition);
    // The same letter may be typed as one character or as two.
    const forms = [...new Set([value, value.normalize("NFC"), value.normalize("NFD")])];
    return (cell) => forms.some((form) => cell.includes(form) && fromCell(cell).includes(form));
  }
  if (typeof condition?.contains === "string") {
    const part = fold(withoutMarcMarks(feature, condition.contains));
    return (cell) => cell !== "" && fold(cell).includes(part);
  }
  throw new UsageError(
    `The condition on ${feature} must be a string or { contains: "..." }, not ${showValue(condition)}.`,
  );
}

function fold(text: string): string {
  const plain = text.toLowerCase().replace(/\s\s+|[^\S ]/g, " ");
  if (Buffer.byteLength(plain) === plain.length) return plain;
  return plain
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[\u2018\u2019]/g, "'")
    .replaceAll("ς", "σ")
    .normalize("NFC");
}
