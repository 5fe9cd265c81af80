// Hugging Face's `datasets` stores a class as its id, and puts the names in the metadata of Parquet and Arrow files:
//
//   {"info": {"features": {"label": {"names": ["neg", "pos"], "_type": "ClassLabel"}}}}
import { valueAt } from "./records.js";

const MAX_DEPTH = 8;

/** The names of the classes by column, or undefined if the metadata has none. */
export function classNamesIn(metadata: string | undefined): Record<string, string[]> | undefined {
  let features: unknown;
  try {
    features = valueAt(JSON.parse(metadata ?? ""), ["info", "features"]);
  } catch {
    return undefined;
  }
  const found = classColumns(features, []);
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

function classColumns(feature: unknown, keys: string[]): [column: string, names: string[]][] {
  if (typeof feature !== "object" || feature === null || keys.length > MAX_DEPTH) return [];
  const type = valueAt(feature, ["_type"]);
  if (type === undefined) return Object.entries(feature).flatMap(([key, inner]) => classColumns(inner, [...keys, key]));
  const names = valueAt(feature, ["names"]);
  return type === "ClassLabel" && Array.isArray(names) ? [[keys.join("."), names.map(String)]] : [];
}
