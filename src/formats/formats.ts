// The table of shard formats.
import type { Schema, ShardFormat } from "./shard-format.js";
import { tfRecordFormat } from "./tfrecord.js";

export const DEFAULT_FORMAT = "tfrecord";

/** The formats, by the name that settings and manifests use. */
export const SHARD_FORMATS = new Map<string, ShardFormat>([[DEFAULT_FORMAT, tfRecordFormat]]);

/** `name` has been checked against the table, as a setting or as part of a manifest. */
export function shardFormat(name = DEFAULT_FORMAT): ShardFormat {
  return SHARD_FORMATS.get(name)!;
}

/** The schema of a dataset with these features. */
export function schemaFor(features: Schema["features"], vocabSize?: number, packedLength?: number): Schema {
  const hasLossMask = features.targets?.type === "text" && features.targets.hasLossMask === true;
  return { features, vocabSize, packedLength, hasLossMask };
}
