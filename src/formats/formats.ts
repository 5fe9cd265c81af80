// The table of shard formats.
import type { ShardFormat } from "./shard-format.js";
import { tfRecordFormat } from "./tfrecord.js";

export const DEFAULT_FORMAT = "tfrecord";

/** The formats, by the name that settings and manifests use. */
export const SHARD_FORMATS = new Map<string, ShardFormat>([[DEFAULT_FORMAT, tfRecordFormat]]);

/** `name` has been checked against the table, as a setting or as part of a manifest. */
export function shardFormat(name = DEFAULT_FORMAT): ShardFormat {
  return SHARD_FORMATS.get(name)!;
}
