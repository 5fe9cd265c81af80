// Finds and opens the datasets in a data folder.
import { isDeepStrictEqual } from "node:util";
import { DatasetError, IncompleteDatasetError } from "../../manifest/errors.js";
import {
  DATASET_INFO_FILE,
  parseShardName,
  journalFile,
  manifestName,
  problemOfJournal,
  problemOfManifest,
} from "../../manifest/file-names.js";
import { readManifest } from "../../manifest/manifest.js";
import { parseProblemName, storedFeatureOf, type ParsedName } from "../../manifest/problem-names.js";
import type { Example } from "../../records/example.js";
import { UsageError } from "../../support/errors.js";
import { exists, namesIn, statusOf, withListing } from "../../storage/files.js";
import { absolutePath, joinPath } from "../../storage/paths.js";
import { unlessMissing } from "../../support/files.js";
import { didYouMean } from "../../support/suggest.js";
import { RAW_VIEW } from "./feature-views.js";
import { fromManifest } from "./from-manifest.js";
import { fromShards } from "./from-shards.js";
import { fromTfds } from "./from-tfds.js";
import { assertUnchanged, replacedError, sizeFault } from "../read/shards.js";
import { listed, problemOfUnfinishedShard } from "./shard-sets.js";
import type { StoredDataset } from "./stored-dataset.js";
import {
  assertInPlace,
  findVersionFolder,
  foldersIn,
  isVersionFolder,
  splitVersion,
  versionFolders,
  type VersionFolder,
} from "./tfds-folders.js";
import { isWebUrl } from "../../storage/remote/urls.js";

export interface OpenOptions {
  /** The vocabulary's file, where it is not beside the shards under its usual name. */
  vocabFile?: string;
}

function refuseWebFolder(folder: string): void {
  if (isWebUrl(folder))
    throw new UsageError(`A dataset cannot be read from ${folder}, as a web server lists no folders. Copy it first.`);
}

function entriesOf(folder: string): string[] {
  refuseWebFolder(folder);
  if (!exists(folder)) throw new DatasetError(`There is no folder ${folder}. Name the data's with --data_dir.`);
  if (statusOf(folder)?.kind === "folder") return namesIn(folder);
  throw new DatasetError(`${folder} is a file. --data_dir names the folder that holds the shards.`);
}

/** Those in the flat layout, and any that is being put in place. */
function datasetsAmong(entries: string[]): string[] {
  if (entries.includes(DATASET_INFO_FILE)) return [];
  const names = entries.flatMap(
    (name) =>
      problemOfManifest(name) ??
      problemOfJournal(name) ??
      problemOfUnfinishedShard(name) ??
      parseShardName(name)?.problem ??
      [],
  );
  return [...new Set(names)].sort();
}

function notFound(folder: string, entries: string[], problem?: string): DatasetError {
  const begun = entries
    .flatMap((name) => /^\.(.+)\.staging$/.exec(name)?.[1].replaceAll("+", "/") ?? [])
    .find((name) => name === (problem ?? name));
  if (begun !== undefined) {
    return new IncompleteDatasetError(
      `The dataset ${begun} in ${folder} is incomplete: a run is writing it, or was stopped. ` +
        "Run t2t-datagen for it again, which completes it.",
    );
  }
  const names = datasetNames(folder);
  if (problem !== undefined && names.length > 0) {
    return new DatasetError(
      `${folder} has no dataset ${problem}.${didYouMean(problem, names) || ` It has: ${listed(names)}.`}`,
    );
  }
  const below = entries.filter((name) => holdsDatasets(joinPath(folder, name)));
  const advice = below.length > 0 ? `These folders in it have one: ${listed(below)}.` : "t2t-datagen writes one.";
  return new DatasetError(
    `${folder} has no dataset: no manifest, no ${DATASET_INFO_FILE}, and no files like NAME-train-00000-of-00010. ${advice}`,
  );
}

function holdsDatasets(path: string): boolean {
  try {
    return datasetsAmong(namesIn(path)).length > 0;
  } catch {
    return false;
  }
}

/** Those that lie in the folder itself, and those that have a sub-folder of their own name. */
function flatNames(folder: string): string[] {
  refuseWebFolder(folder);
  return withListing(folder, () => {
    const inSubFolders = foldersIn(folder).filter((name) => exists(joinPath(folder, name, manifestName(name))));
    return [...new Set([...datasetsAmong(namesIn(folder)), ...inSubFolders])];
  });
}

/** One in TensorFlow Datasets' layout has its version in its name if another has the same name. */
export function datasetNames(folder: string): string[] {
  const flat = flatNames(folder);
  const versions = versionFolders(folder).filter(({ name }) => !exists(journalFile(folder, name)));
  const all = [...flat, ...versions.map(({ name }) => name)];
  const isShared = (name: string): boolean => all.indexOf(name) !== all.lastIndexOf(name);
  return [...flat, ...versions.map(({ name, version }) => (isShared(name) ? `${name}:${version}` : name))].sort();
}

export function hasFlatDataset(folder: string, name: string): boolean {
  const known = flatNames(folder);
  return known.includes(name) || known.includes(parseProblemName(name).base);
}

/** The folder in TensorFlow Datasets' layout that `given` names, and how a `_rev` or `_copy` in it says to read it. */
export function tfdsFolderOf(folder: string, given: string): (VersionFolder & { parsed?: ParsedName }) | undefined {
  const { name, version = "*.*.*" } = splitVersion(given);
  if (!isVersionFolder(folder)) assertInPlace(joinPath(folder, name, "any"));
  const exact = findVersionFolder(folder, given);
  const parsed = parseProblemName(name);
  const base = exact || parsed.base === name ? undefined : findVersionFolder(folder, `${parsed.base}:${version}`);
  return exact ?? (base && { ...base, parsed });
}

/** The names of the datasets in a folder, whole or not. It is an error if there are none. */
export function listDatasets(dataDir: string): string[] {
  const folder = absolutePath(dataDir);
  const entries = entriesOf(folder);
  const names = datasetNames(folder);
  if (names.length === 0) throw notFound(folder, entries);
  return names;
}

/** The name of a folder's one dataset. */
export function onlyDataset(dataDir: string): string {
  const names = listDatasets(dataDir);
  if (names.length === 1) return names[0];
  throw new UsageError(
    `${absolutePath(dataDir)} has several datasets. Choose one with --problem:\n  ${names.join("\n  ")}`,
  );
}

/** The sub-folder with the dataset in another format, if `folder` itself also has a dataset of that name. */
export function otherFormatFolder(folder: string, name: string): string | undefined {
  const inFolder = datasetsAmong(namesIn(folder));
  const problem = inFolder.includes(name) ? name : parseProblemName(name).base;
  const hasBoth = inFolder.includes(problem) && exists(joinPath(folder, problem, manifestName(problem)));
  return hasBoth ? joinPath(folder, problem) : undefined;
}

/** Opens a dataset whatever its `faults`. */
export function examineDataset(dataDir: string, name: string, options: OpenOptions = {}): StoredDataset {
  const root = absolutePath(dataDir);
  const inRoot = datasetsAmong(entriesOf(root));
  const known = flatNames(root);
  const parsed = known.includes(name) ? { base: name, reversed: false, copied: false } : parseProblemName(name);
  const problem = parsed.base;
  const vocabFile = options.vocabFile === undefined ? undefined : absolutePath(options.vocabFile);
  if (!known.includes(problem)) {
    const found = tfdsFolderOf(root, name);
    if (!found) throw notFound(root, entriesOf(root), problem);
    const dataset = fromTfds(found.folder, vocabFile);
    return found.parsed ? readAs(dataset, splitVersion(name).name, found.parsed) : dataset;
  }

  const folder = inRoot.includes(problem) ? root : joinPath(root, problem);
  const manifest = readManifest(folder, problem);
  const dataset = withListing(folder, () => {
    const place = { folder, entries: entriesOf(folder), problem, vocabFile };
    return manifest ? fromManifest(place, manifest) : fromShards(place);
  });
  // The shards' versions have been noted. If the manifest still stands, they are the versions of its shards.
  if (!isDeepStrictEqual(readManifest(folder, problem), manifest)) throw replacedError(problem, folder);
  const other = otherFormatFolder(root, problem);
  if (other) dataset.notes.push(`There is also a ${problem} in another format. For that, pass --data_dir=${other}.`);
  if (
    vocabFile !== undefined &&
    dataset.faults.length === 0 &&
    !dataset.vocabulary?.file &&
    !dataset.featureVocabularies
  ) {
    dataset.notes.push(`${problem} has no text that needs a vocabulary file, so --vocab is not used.`);
  }
  return problem === name ? dataset : readAs(dataset, name, parsed);
}

function readAs(dataset: StoredDataset, name: string, parsed: ParsedName): StoredDataset {
  const sourceOf = (feature: string): string => storedFeatureOf(parsed, feature);
  const [inputs, targets] = [sourceOf("inputs"), sourceOf("targets")];
  const { features, featureVocabularies } = dataset;
  if (dataset.connector) throw new UsageError(`${dataset.name} is no text problem, so it cannot be read as ${name}.`);
  if (features.has("targets") && !features.has("inputs")) {
    throw new UsageError(`${dataset.name} has no inputs, so it cannot be read as ${name}.`);
  }
  const rearrange = (example: Example): Example => {
    if (!example[inputs] || !example[targets])
      throw new UsageError(
        `${dataset.name} has an example without inputs or targets, so it cannot be read as ${name}.`,
      );
    const changed = { ...example };
    for (const suffix of ["", "_segmentation", "_position"]) {
      if (!example[inputs + suffix] || !example[targets + suffix]) continue;
      changed[`inputs${suffix}`] = example[inputs + suffix];
      changed[`targets${suffix}`] = example[targets + suffix];
    }
    return changed;
  };
  return {
    ...dataset,
    name,
    features: new Map([...features].map(([feature]) => [feature, features.get(sourceOf(feature)) ?? RAW_VIEW])),
    featureVocabularies:
      featureVocabularies &&
      Object.fromEntries(
        Object.keys(featureVocabularies).map((feature) => [feature, featureVocabularies[sourceOf(feature)]]),
      ),
    unpack: (record) => dataset.unpack(record).map(rearrange),
    rearrange,
  };
}

/**
 * Opens a whole dataset, from its manifest or else from its shards' names. `problem` may end in `_rev` or `_copy`, and
 * may be left out if the folder has only one.
 */
export function openDataset(dataDir: string, problem?: string, options?: OpenOptions): StoredDataset {
  const dataset = examineDataset(dataDir, problem ?? onlyDataset(dataDir), options);
  const fatal = dataset.faults.find(({ sparesTheRest }) => !sparesTheRest);
  if (fatal) throw fatal.error;
  withListing(dataset.folder, () => {
    for (const shard of dataset.splits.flatMap(({ shards }) => shards)) {
      const fault = unlessMissing(() => sizeFault(shard));
      assertUnchanged(dataset, shard);
      if (fault) throw fault;
    }
  });
  return dataset;
}
