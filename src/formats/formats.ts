// The table of shard formats.
import { arrayRecordFormat } from "./array-record/format.js";
import { parquetFormat, tfdsParquetFormat } from "./parquet/format.js";
import { flatFormat } from "./sequences/flat.js";
import { megatronFormat } from "./sequences/megatron.js";
import type { Schema, ShardFormat } from "./shard-format.js";
import { jsonLinesFormat } from "./tables/json-lines.js";
import { tfRecordFormat } from "./tfrecord.js";

export const DEFAULT_FORMAT = "tfrecord";

/** The name of a format of shards. */
export type FormatName = "tfrecord" | "parquet" | "jsonl" | "megatron" | "flat" | "arrayrecord";

/** The formats, by the name that settings and manifests use. */
export const SHARD_FORMATS = new Map<string, ShardFormat>([
  [DEFAULT_FORMAT, tfRecordFormat],
  ["parquet", parquetFormat],
  ["jsonl", jsonLinesFormat],
  ["megatron", megatronFormat],
  ["flat", flatFormat],
  ["arrayrecord", arrayRecordFormat],
]);

/** The formats of TensorFlow Datasets' layout. Each has our name for it, and that library's `file_format`. */
export const TFDS_FORMATS: readonly { name: FormatName; fileFormat: string; format: ShardFormat }[] = [
  { name: DEFAULT_FORMAT, fileFormat: "tfrecord", format: tfRecordFormat },
  { name: "arrayrecord", fileFormat: "array_record", format: arrayRecordFormat },
  { name: "parquet", fileFormat: "parquet", format: tfdsParquetFormat },
];

export function tfdsFormat(name: string): (typeof TFDS_FORMATS)[number] | undefined {
  return TFDS_FORMATS.find((each) => each.name === name);
}

/** `name` has been checked against the table and the layout, as a setting or as part of a manifest. */
export function shardFormat(name: string = DEFAULT_FORMAT, layout?: string): ShardFormat {
  return layout === "tfds" ? tfdsFormat(name)!.format : SHARD_FORMATS.get(name)!;
}

/** The schema of a dataset with these features. */
export function schemaFor(features: Schema["features"], vocabSize?: number, packedLength?: number): Schema {
  const hasLossMask = features.targets?.type === "text" && features.targets.hasLossMask === true;
  return { features, vocabSize, packedLength, hasLossMask };
}
