// The files beside the shards in TensorFlow Datasets' layout.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ClassLabel, FeaturesDict, Tensor, type FeatureConnector } from "../../features/index.js";
import { DATASET_INFO_FILE, problemOfManifest } from "../../manifest/file-names.js";
import { shardsOf, type Manifest, type SplitInfo } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import type { Field } from "../../problem/fields.js";
import { FRAMING_BYTES } from "../../records/framing.js";
import type { Job } from "../job/job.js";
import type { JobOutput } from "../job/pipeline.js";
import { sum } from "../job/unit-sizes.js";

const ids = (): FeatureConnector => new Tensor({ dtype: "int64", shape: [null] });

function connectorOf(field: Field): FeatureConnector {
  if (field.type === "class") return new ClassLabel({ names: field.labels });
  return field.type === "real" ? new Tensor({ dtype: "float32", shape: [field.length] }) : ids();
}

function textFeatures({ fields, settings }: Definition): FeatureConnector {
  const features = Object.fromEntries(fields.map((field) => [field.name, connectorOf(field)]));
  if (settings.packedLength) {
    for (const { name } of fields)
      Object.assign(features, { [`${name}_segmentation`]: ids(), [`${name}_position`]: ids() });
    features.inputs ??= ids();
  }
  return new FeaturesDict(features);
}

/** 64-bit numbers are strings in protobuf's JSON. */
function describeSplit({ split, examples, shards }: SplitInfo): object {
  return {
    filepathTemplate: "{DATASET}-{SPLIT}.{FILEFORMAT}-{SHARD_X_OF_Y}",
    name: split,
    numBytes: String(sum(shards, ({ bytes }) => bytes) - examples * FRAMING_BYTES),
    shardLengths: shards.map((shard) => String(shard.examples)),
  };
}

/** Writes them to the staging folder, and returns the names of all files there that are no shards. */
export function stageTfdsMetadata(job: Job, output: JobOutput, manifest: Manifest): string[] {
  const { definition } = job.spec;
  // A builder has no fields, and its own features are among its side files.
  if (definition.fields.length > 0) textFeatures(definition).saveConfig(job.stagingDir);

  const info = {
    ...definition.tfdsInfo,
    downloadSize: output.downloadedBytes ? String(output.downloadedBytes) : undefined,
    fileFormat: "tfrecord",
    splits: manifest.splits.map(describeSplit),
  };
  const sorted = Object.fromEntries(Object.entries(info).sort(([a], [b]) => (a < b ? -1 : 1)));
  writeFileSync(join(job.stagingDir, DATASET_INFO_FILE), JSON.stringify(sorted, undefined, 2));

  const shards = new Set(shardsOf(manifest).map(({ file }) => file));
  return readdirSync(job.stagingDir).filter(
    (name) => !shards.has(name) && !name.startsWith(".") && problemOfManifest(name) === undefined,
  );
}
