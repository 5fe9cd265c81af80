// The files beside the shards in TensorFlow Datasets' layout.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ClassLabel, FeaturesDict, Tensor, type FeatureConnector } from "../../features/index.js";
import { tfdsFormat } from "../../formats/formats.js";
import { LOSS_MASK, type Schema } from "../../formats/shard-format.js";
import { DATASET_INFO_FILE, problemOfManifest } from "../../manifest/file-names.js";
import { shardsOf, storedKindOf, type FeatureInfo, type Manifest } from "../../manifest/manifest.js";
import { schemaOf } from "../../problem/definition.js";
import type { Feature } from "../../records/example.js";
import type { Job } from "../job/job.js";
import type { JobOutput, WrittenShard } from "../job/pipeline.js";
import { sum } from "../job/unit-sizes.js";

const STORED_DTYPES = { int64: "int64", float: "float32", bytes: "string" } as const;

const listOf = (kind: Feature["kind"]): FeatureConnector => new Tensor({ dtype: STORED_DTYPES[kind], shape: [null] });

function connectorOf(info: FeatureInfo): FeatureConnector {
  if (info.type === "class") return new ClassLabel({ names: info.labels });
  if (info.type === "real") return new Tensor({ dtype: "float32", shape: [info.length] });
  if (info.type === "list") return new Tensor({ dtype: info.dtype, shape: [info.length ?? null] });
  // A kept column is a list of one value, or of none for null.
  return listOf(info.type === "column" ? storedKindOf(info.dtype) : "int64");
}

/** Every feature that the examples have. TensorFlow Datasets would not read one that is missing here. */
function problemFeatures({ features, hasLossMask, packedLength }: Schema, shards: WrittenShard[]): FeatureConnector {
  const connectors = new Map(Object.entries(features).map(([name, info]) => [name, connectorOf(info)]));
  const add = (name: string, kind: Feature["kind"] = "int64"): void => {
    if (!connectors.has(name)) connectors.set(name, listOf(kind));
  };
  if (hasLossMask) add(LOSS_MASK);
  if (packedLength) {
    for (const name of Object.keys(features)) {
      add(`${name}_segmentation`);
      add(`${name}_position`);
    }
    add("inputs");
  }
  const found = shards.flatMap(({ forTfds }) => forTfds!.featureKinds);
  for (const [name, kind] of found) if (kind !== null) add(name, kind);
  for (const [name] of found) add(name);
  return new FeaturesDict(Object.fromEntries(connectors));
}

/** 64-bit numbers are strings in protobuf's JSON. */
function describeSplit(name: string, written: WrittenShard[]): object {
  const shards = written.filter(({ split }) => split === name);
  return {
    filepathTemplate: "{DATASET}-{SPLIT}.{FILEFORMAT}-{SHARD_X_OF_Y}",
    name,
    numBytes: String(sum(shards, ({ forTfds }) => forTfds!.exampleBytes)),
    shardLengths: shards.map((shard) => String(shard.examples)),
  };
}

/** Writes them to the staging folder, and returns the names of all files there that are no shards. */
export function stageTfdsMetadata(job: Job, output: JobOutput, manifest: Manifest): string[] {
  const { definition } = job.spec;
  // A builder has no fields, and its own features are among its side files.
  if (definition.fields.length > 0)
    problemFeatures(schemaOf(definition, undefined), output.shards).saveConfig(job.stagingDir);

  const info = {
    ...definition.tfdsInfo,
    downloadSize: output.downloadedBytes ? String(output.downloadedBytes) : undefined,
    fileFormat: tfdsFormat(definition.format)!.fileFormat,
    splits: manifest.splits.map(({ split }) => describeSplit(split, output.shards)),
  };
  const sorted = Object.fromEntries(Object.entries(info).sort(([a], [b]) => (a < b ? -1 : 1)));
  writeFileSync(join(job.stagingDir, DATASET_INFO_FILE), JSON.stringify(sorted, undefined, 2));

  const shards = new Set(shardsOf(manifest).map(({ file }) => file));
  return readdirSync(job.stagingDir).filter(
    (name) => !shards.has(name) && !name.startsWith(".") && problemOfManifest(name) === undefined,
  );
}
