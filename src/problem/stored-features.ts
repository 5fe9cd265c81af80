// The features that a problem's examples have in its shards.
import { shardFormat } from "../formats/formats.js";
import type { ColumnType, FeatureInfo } from "../manifest/manifest.js";
import type { Definition } from "./definition.js";
import { isConversation, isLabel, isNumeric, textColumnName, type ColumnField, type Field } from "./fields.js";
import type { AllSettings } from "./kinds/later-members.js";

const COLUMN_TYPES: readonly ColumnType[] = ["string", "int64", "float64", "bool", "json"];

/** `id:int64` as the name and the type. A name with no type is a string's. */
export function parseKeptColumn(entry: string): { name: string; dtype: ColumnType | undefined } {
  const dtype = COLUMN_TYPES.find((type) => entry.endsWith(`:${type}`));
  return { name: dtype ? entry.slice(0, -dtype.length - 1) : entry, dtype };
}

/** What a job reads of each sample beside its fields: the columns that it keeps, and the one that decides its split. */
export function furtherColumns({ keepColumns = [], splitBy }: AllSettings, fields: Field[]): ColumnField[] {
  const columns = keepColumns
    .map(parseKeptColumn)
    .map(({ name, dtype = "string" }): ColumnField => ({ type: "column", name, key: name, dtype, isKept: true }));
  if (splitBy === undefined || [...fields, ...columns].some(({ key }) => key === splitBy)) return columns;
  return [...columns, { type: "column", name: splitBy, key: splitBy, dtype: "json", isKept: false }];
}

function featureOf(field: Field): FeatureInfo {
  if (field.type === "class") return { type: "class", labels: field.labels };
  if (field.type === "column" && field.list) return { type: "list", ...field.list };
  if (isLabel(field)) return { type: "text", isLabel: true };
  if (field.type === "column") return { type: "column", dtype: field.dtype };
  return field.type === "real" ? { type: "real", length: field.length } : { type: "text" };
}

type Shape = Pick<Definition, "fields" | "columns" | "settings" | "vocabulary" | "mixture">;

/** The features that come of the problem's own fields. */
export function ownFeatures({ fields, settings, vocabulary, mixture }: Shape): [string, FeatureInfo][] {
  if (mixture) return Object.entries(mixture.features);
  if (!vocabulary) {
    return fields.map((field) => {
      if (isNumeric(field)) return [field.name, featureOf(field)];
      return [textColumnName(field, fields), { type: "column", dtype: field.type === "text" ? "string" : "json" }];
    });
  }
  if (settings.objective) return ["inputs", "targets"].map((name) => [name, { type: "text" }]);
  if (settings.decoderOnly || isConversation(fields)) return [["targets", { type: "text", hasLossMask: true }]];
  return fields.map((field) => [field.name, featureOf(field)]);
}

/** All features, as the manifest describes them. */
export function storedFeatures(shape: Shape & Pick<Definition, "format">): Record<string, FeatureInfo> {
  // A problem that is no text problem may have features besides those that it declares, except in a table.
  if (shape.fields.length === 0 && !shardFormat(shape.format).columns) return {};
  const kept = shape.columns.filter(({ isKept }) => isKept);
  return Object.fromEntries([
    ...ownFeatures(shape),
    ...kept.map((column) => [column.name, featureOf(column)] as const),
  ]);
}
