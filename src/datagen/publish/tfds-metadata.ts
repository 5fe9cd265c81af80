// The files beside the shards in TensorFlow Datasets' layout.
import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ClassLabel, FeaturesDict, Tensor, type FeatureConnector } from "../../features/index.js";
import type { Definition } from "../../problem/definition.js";
import type { Field } from "../../problem/fields.js";
import { FOOTER_BYTES, HEADER_BYTES } from "../../records/framing.js";
import { DATASET_INFO_FILE } from "../../manifest/file-names.js";
import { hashRange } from "../../manifest/fingerprints.js";
import type { Job } from "../job/job.js";
import type { Manifest, SplitInfo } from "../../manifest/manifest.js";
import { buildStage } from "../keyed/build-stage.js";
import { sum } from "../job/stage.js";
import { settledVocabulary } from "../text/vocab-stage.js";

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
    numBytes: String(sum(shards, ({ bytes }) => bytes) - examples * (HEADER_BYTES + FOOTER_BYTES)),
    shardLengths: shards.map((shard) => String(shard.examples)),
  };
}

/** Writes them to the staging folder, and gives what the manifest says of them. */
export function stageMetadata(job: Job, splits: SplitInfo[]): NonNullable<Manifest["files"]> {
  const { definition } = job.spec;
  const [built] = job.results(buildStage);
  const staged = (name: string): string => join(job.stagingDir, name);
  const vocabulary = settledVocabulary(job);
  for (const [name, path] of Object.entries(built?.metadata ?? {})) copyFileSync(path, staged(name));
  if (!built) textFeatures(definition).saveConfig(job.stagingDir);
  if (vocabulary?.info.file) copyFileSync(vocabulary.path, staged(vocabulary.info.file));

  const downloadSize = built?.downloadedBytes ? String(built.downloadedBytes) : undefined;
  const info = { ...definition.tfds!.info, downloadSize, fileFormat: "tfrecord", splits: splits.map(describeSplit) };
  const sorted = Object.fromEntries(Object.entries(info).sort(([a], [b]) => (a < b ? -1 : 1)));
  writeFileSync(staged(DATASET_INFO_FILE), JSON.stringify(sorted, undefined, 2));

  const shards = new Set(splits.flatMap((split) => split.shards.map(({ file }) => file)));
  return readdirSync(job.stagingDir)
    .filter((name) => !shards.has(name) && !name.startsWith(".") && !name.endsWith(".manifest.json"))
    .sort()
    .map((file) => ({ file, sha256: hashRange(staged(file)) }));
}
