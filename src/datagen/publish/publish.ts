// The last step of a job: it stages the manifest and the side files, and puts the dataset in place.
import { copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { manifestName } from "../../manifest/file-names.js";
import {
  listedFiles,
  otherManifests,
  shardFiles,
  shardsOf,
  vocabulariesOf,
  vocabularyFiles,
  type Manifest,
} from "../../manifest/manifest.js";
import { hashFile, hashIfPresent } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { isLocal } from "../../storage/storages.js";
import { syncFolder, writeFileAtomic } from "../../support/files.js";
import { plural } from "../../support/format.js";
import type { Job } from "../job/job.js";
import type { JobOutput, JobStatistics } from "../job/pipeline.js";
import type { Emit } from "../options.js";
import { pipelineOf } from "../pipelines.js";
import { keepUnknownVocabularies } from "./damaged-manifest.js";
import { rememberVariables } from "./doubts.js";
import { publishDropped } from "./dropped-file.js";
import { inputStamps } from "./fingerprint-stage.js";
import { rememberStamps } from "./freshness.js";
import { claimedFiles, previousManifest, refuseForeignFiles } from "./home.js";
import { manifestOf } from "./job-manifest.js";
import { completePublish, writeJournal } from "./journal.js";
import { layoutOf } from "./layouts.js";
import { StagedFiles } from "./syncing.js";
import { refuseInputsAtHome, refuseUsersFiles } from "./users-files.js";

/** Whether a job whose stages are all complete has made the same data as `published` describes. */
export function hasSameData(job: Job, published: Manifest): boolean {
  const output = pipelineOf(job.spec.definition).output(job);
  const made = manifestOf(job, output);
  const publishedFiles = [...vocabulariesOf(published).flatMap(vocabularyFiles), ...(published.files ?? [])];
  const publishedHashes = new Map(publishedFiles.map(({ file, sha256 }) => [file, sha256]));
  const content = (each: Manifest): unknown => [
    each.splits,
    vocabulariesOf(each).map(({ sha256 }) => sha256),
    each.dropped,
  ];
  return (
    isDeepStrictEqual(content(made), content(published)) &&
    Object.entries(output.sideFiles ?? {}).every(([name, path]) => hashFile(path) === publishedHashes.get(name))
  );
}

/** Publishes a job whose stages are all complete, and clears its work away. */
export async function publishJob(job: Job, emit: Emit): Promise<{ manifest: Manifest; statistics?: JobStatistics }> {
  const { id, options, definition, started } = job.spec;
  const output = pipelineOf(definition).output(job);
  const manifest = manifestOf(job, output);
  const stamps = inputStamps(job);
  const previous = previousManifest(definition, options);
  if (!options.force) refuseForeignFiles(definition, options.dataDir, previous);
  output.confirm?.();
  await publishDropped(job, output);

  const copies = previous ? [] : keepUnknownVocabularies(job, manifest);
  const add = [...copies, ...(await stageDataset(job, output, manifest))];
  refuseUsersFiles(definition, options, previous, add);
  refuseInputsAtHome(definition, options, Object.keys(stamps));
  const { folder } = definition.home;
  const journal = layoutOf(definition).isSwappedWhole
    ? { id, folder, remove: [], add }
    : { id, into: folder, remove: replacedFiles(job, manifest, previous), add };
  if (!isLocal(options.dataDir))
    emit({ type: "status", message: `Uploading ${plural(add.length, "file")} to ${options.dataDir}.` });
  writeJournal(definition.name, options, journal);
  completePublish(definition.name, options);

  for (const copy of copies)
    emit({
      type: "notice",
      message: `The damaged manifest did not say whose the vocabulary was. It is kept as ${copy}.`,
    });
  rememberVariables(manifest, job.logBefore().trace, options);
  rememberStamps(definition.name, manifest, stamps, options, started.at);
  for (const message of [...manifest.notices, ...(output.advice ?? [])]) emit({ type: "notice", message });
  for (const problem of folder === undefined ? outdatedSharers(manifest, options.dataDir) : [])
    emit({ type: "status", message: `${problem} shares the vocabulary, which has changed. Generate it again too.` });
  return { manifest, statistics: output.statistics };
}

/** Puts all else beside the staged shards, and makes it durable. Returns the names of all files, the manifest's last. */
async function stageDataset(job: Job, output: JobOutput, manifest: Manifest): Promise<string[]> {
  const { definition } = job.spec;
  const staged = (name: string): string => join(job.stagingDir, name);
  for (const [name, path] of Object.entries(output.sideFiles ?? {})) {
    mkdirSync(dirname(staged(name)), { recursive: true });
    copyFileSync(path, staged(name));
  }
  const description = (await layoutOf(definition).stageDescription?.(job, output, manifest)) ?? [];
  const sideFiles = [...new Set([...Object.keys(output.sideFiles ?? {}), ...description])].sort();
  // In the shared folder, the only side files are the vocabulary's, which other problems may use too.
  if (definition.home.folder !== undefined)
    manifest.files = sideFiles.map((file) => ({ file, sha256: hashFile(staged(file)) }));

  const files = [
    ...sideFiles,
    ...shardsOf(manifest)
      .flatMap(shardFiles)
      .map(({ file }) => file),
  ];
  await StagedFiles.of(job).syncAll(files.map(staged));
  writeFileAtomic(staged(manifestName(manifest.problem)), `${JSON.stringify(manifest, undefined, 1)}\n`);
  syncFolder(job.stagingDir);
  syncFolder(dirname(job.stagingDir));
  return [...files, manifestName(manifest.problem)];
}

/** The files of the old dataset that must go before the new ones come. */
function replacedFiles({ spec }: Job, manifest: Manifest, previous: Manifest | undefined): string[] {
  const { definition, options } = spec;
  const others =
    definition.home.folder === undefined
      ? outdatedVocabulary(options.dataDir, manifest, previous)
      : listedFiles(previous);
  return [...new Set([manifestName(manifest.problem), ...claimedFiles(definition, options.dataDir), ...others])];
}

/** The files of a vocabulary that we wrote under other names, and that nothing rests on any more. */
function outdatedVocabulary(dataDir: string, manifest: Manifest, previous: Manifest | undefined): string[] {
  const ours = vocabulariesOf(previous).filter(({ origin }) => origin === "built" || origin === "copied");
  if (ours.length === 0) return [];
  const users = [manifest, ...otherManifests(dataDir, manifest.problem)];
  const inUse = new Set(
    users
      .flatMap(vocabulariesOf)
      .flatMap(vocabularyFiles)
      .map(({ file }) => file),
  );
  return ours
    .flatMap(vocabularyFiles)
    .filter(({ file, sha256 }) => !inUse.has(file) && hashIfPresent(joinPath(dataDir, file)) === sha256)
    .map(({ file }) => file);
}

/** The other problems whose shards were encoded with an older version of this vocabulary's file. */
function outdatedSharers(manifest: Manifest, dataDir: string): string[] {
  const hashes = new Map(vocabulariesOf(manifest).flatMap(({ file, sha256 }) => (file ? [[file, sha256]] : [])));
  if (hashes.size === 0) return [];
  return otherManifests(dataDir, manifest.problem)
    .filter((other) =>
      vocabulariesOf(other).some(({ file, sha256 }) => hashes.has(file!) && hashes.get(file!) !== sha256),
    )
    .map((other) => other.problem);
}
