// Parquet's values, however deeply nested, in the form that `jsonOf` writes exactly.
import type { SchemaTree } from "hyparquet";
import { exactFloat } from "../json-cells.js";
import { takeOverFormat, type ValueFormat } from "../typed-values.js";

/** The format of each leaf that needs one, by its dotted path. As `takeOverFormat` does, this changes the schema. */
export function jsonLeafFormats({ element, children, path }: SchemaTree): [string, ValueFormat][] {
  if (children.length > 0) return children.flatMap(jsonLeafFormats);
  const isFloat = element.type === "FLOAT" || element.type === "DOUBLE" || element.logical_type?.type === "FLOAT16";
  const exact = takeOverFormat(element);
  const format: ValueFormat | undefined = isFloat ? (value) => exactFloat((exact?.(value) ?? value) as number) : exact;
  if (!format) return [];
  // A leaf's values come in a list for each level above it.
  const throughLists: ValueFormat = (value) => {
    if (value === null || value === undefined) return value;
    return Array.isArray(value) ? value.map(throughLists) : format(value);
  };
  return [[path.join("."), throughLists]];
}
