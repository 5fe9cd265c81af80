// Arrow's values, however deeply nested, in the form that `jsonOf` writes exactly.
import { Type, type DataType } from "@uwdata/flechette";
import { exactFloat } from "../json-cells.js";
import type { ValueFormat } from "../typed-values.js";

/** `formatOf` gives the format of a type that has no parts. */
export function jsonValueFormat(type: DataType, formatOf: (type: DataType) => ValueFormat | undefined): ValueFormat {
  const format = formatOfPresent(type, formatOf);
  return (value) => (value === null || value === undefined ? null : format(value));
}

function formatOfPresent(type: DataType, formatOf: (type: DataType) => ValueFormat | undefined): ValueFormat {
  const ofPart = (part: { type: DataType }): ValueFormat => jsonValueFormat(part.type, formatOf);
  switch (type.typeId) {
    case Type.Dictionary:
      return formatOfPresent(type.dictionary, formatOf);
    case Type.Struct: {
      const parts = type.children.map((child) => ({ name: child.name, format: ofPart(child) }));
      return (struct) =>
        Object.fromEntries(parts.map(({ name, format }) => [name, format((struct as Record<string, unknown>)[name])]));
    }
    case Type.Map: {
      const entry = type.children[0].type as DataType & { typeId: typeof Type.Struct };
      const [ofKey, ofValue] = entry.children.map(ofPart);
      return (map) =>
        Object.fromEntries(Array.from(map as Map<unknown, unknown>, ([key, value]) => [ofKey(key), ofValue(value)]));
    }
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
    case Type.ListView:
    case Type.LargeListView: {
      const ofItem = ofPart(type.children[0]);
      return (list) => Array.from(list as ArrayLike<unknown>, (item) => ofItem(item));
    }
    default: {
      const format = formatOf(type) ?? ((value: unknown): unknown => value);
      return type.typeId === Type.Float ? (value) => exactFloat(format(value) as number) : format;
    }
  }
}
