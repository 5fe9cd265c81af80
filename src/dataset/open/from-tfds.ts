// A dataset in TensorFlow Datasets' layout, whether TFDS wrote it or we did.
import { DatasetError } from "../../manifest/errors.js";
import { DATASET_INFO_FILE, isShardName, manifestName } from "../../manifest/file-names.js";
import { exists, hashIfPresent, withListing } from "../../storage/files.js";
import { readManifest, shardsOf, vocabulariesOf, type Manifest } from "../../manifest/manifest.js";
import { CONFIG_FILE, FeatureConnector } from "../../features/index.js";
import { isBuiltInCode } from "../../manifest/recipe-keys.js";
import { T2TError } from "../../support/errors.js";
import { connectorViews } from "./connector-views.js";
import { contentsOf } from "./from-manifest.js";
import { REGENERATE, versionOf, missingError, replacedError } from "../read/shards.js";
import type { Fault, StoredDataset, StoredSplit } from "./stored-dataset.js";
import { assertInPlace } from "./tfds-folders.js";
import { fileFormatOf, fullName, readTfdsInfo, shardFiles, type TfdsInfo } from "./tfds-info.js";
import { PLAIN_TFRECORDS, aliasesOf } from "./shard-sets.js";
import { joinPath } from "../../storage/paths.js";
import { withLocalCopies } from "../../storage/local-copies.js";
import { RemoteError } from "../../storage/remote/error.js";

export function fromTfds(folder: string, vocabFile?: string): StoredDataset {
  assertInPlace(folder);
  const infoVersion = versionOf(joinPath(folder, DATASET_INFO_FILE));
  const info = readTfdsInfo(folder);
  const { format } = fileFormatOf(folder, info);
  const manifest = readManifest(folder, info.name);
  const faults: Fault[] = manifest ? changedFiles(folder, manifest) : [];
  const splits = withListing(folder, () => splitsOf(folder, info, manifest));
  for (const { path, version } of splits.flatMap(({ shards }) => shards))
    if (version === undefined) faults.push({ file: path, error: missingError(path), sparesTheRest: true });

  const isTextProblem = manifest !== undefined && Object.keys(manifest.features).length > 0;
  const dataset: StoredDataset = {
    ...PLAIN_TFRECORDS,
    name: fullName(info),
    folder,
    description: info.description,
    license: info.redistributionInfo?.license,
    splits,
    tfds: info,
    isBuiltInsOutput: manifest && isBuiltInCode(manifest.recipe.code),
    dropped: manifest?.dropped ?? {},
    cleaning: manifest?.cleaning,
    mixture: manifest?.mixture,
    notes: [],
    faults,
    ...(isTextProblem ? contentsOf({ folder, vocabFile }, manifest, faults) : connectorContents(folder, info)),
    format,
  };
  // The folder is replaced whole. If its description still stands, the shards' versions belong to it.
  if (versionOf(joinPath(folder, DATASET_INFO_FILE)) !== infoVersion) throw replacedError(dataset.name, folder);
  return dataset;
}

function splitsOf(folder: string, info: TfdsInfo, manifest: Manifest | undefined): StoredSplit[] {
  const written = new Map(shardsOf(manifest).map((shard) => [shard.file, shard]));
  return (info.splits ?? []).map((split) => ({
    name: split.name,
    aliases: aliasesOf(split.name),
    shards: shardFiles(folder, info, split).map(({ file, examples }) => {
      const path = joinPath(folder, file);
      return {
        path,
        examples,
        bytes: written.get(file)?.bytes,
        sha256: written.get(file)?.sha256,
        version: versionOf(path),
      };
    }),
  }));
}

/** People do edit descriptions and labels, so only `verifyDataset` minds. The vocabulary has a check of its own. */
function changedFiles(folder: string, manifest: Manifest): Fault[] {
  const { files = [], problem } = manifest;
  return files.flatMap(({ file: name, sha256 }) => {
    const file = joinPath(folder, name);
    const hash = vocabulariesOf(manifest).some((each) => each.file === name) ? sha256 : hashIfPresent(file);
    if (hash === sha256) return [];
    const fault = hash === undefined ? "is missing" : `differs from the file that ${manifestName(problem)} lists`;
    return { file, error: new DatasetError(`${file} ${fault}. ${REGENERATE}`), sparesTheRest: true };
  });
}

/** Not every shard has its place among the others in its name. */
const isMetadata = (name: string): boolean => !isShardName(name) && !/\.(tfrecord|array_record|parquet)\b/.test(name);

function readConnector(folder: string, info: TfdsInfo): FeatureConnector | undefined {
  if (exists(joinPath(folder, CONFIG_FILE))) return FeatureConnector.fromConfig(folder);
  if (info.features === undefined) return undefined;
  const connector = FeatureConnector.fromProto(info.features);
  connector.loadMetadata(folder);
  return connector;
}

/** The tools can still show and check records whose features we cannot decode. */
function connectorContents(
  folder: string,
  info: TfdsInfo,
): Pick<StoredDataset, "features" | "isPacked" | "unpack"> & Partial<StoredDataset> {
  const raw = { features: new Map(), isPacked: false, unpack: ((record) => [record]) as StoredDataset["unpack"] };
  try {
    const connector = withLocalCopies(folder, isMetadata, (local) => readConnector(local, info));
    if (connector) return { ...raw, connector, features: connectorViews(connector) };
    return { ...raw, notes: [`There is no ${CONFIG_FILE}, so values are read as they are stored.`] };
  } catch (error) {
    if (!(error instanceof T2TError) || error instanceof RemoteError) throw error;
    return { ...raw, unreadableFeatures: error, notes: [`Values are shown as they are stored. ${error.message}`] };
  }
}
