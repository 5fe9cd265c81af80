// Puts a staged dataset in place. Many files cannot be swapped in one step, so a journal comes first: while it exists
// readers say "incomplete", and any later run can carry the swap through. All old shards go before a new one comes,
// so that even a reader that knows nothing of manifests never finds both.
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { readTextIfPresent, renameOver, syncFolder, unlessMissing, writeFileAtomic } from "../../support/files.js";
import { DatasetError } from "../../manifest/errors.js";
import { journalFile, manifestName, parseShardName, stagingFolder } from "../../manifest/file-names.js";
import { refuseForeignFiles, shardsPresent } from "./freshness.js";
import type { Job } from "../job/job.js";
import { clearWork, forgetJob } from "../job/job-store.js";
import type { RunOptions } from "../options.js";
import { otherManifests, shardsOf, type Manifest } from "../../manifest/manifest.js";
import { settledVocabulary } from "../text/vocab-stage.js";
import { hashIfPresent } from "../text/vocabulary-origin.js";
import { holds, listOf, objectWith, optional } from "../../support/shape.js";

const FILES_SYNCED_AT_ONCE = 8;

interface Journal {
  /** The job's folder within the staging folder. */
  id: string;
  /** In TensorFlow Datasets' layout, the folder that the staged one becomes, within the data folder. */
  folder?: string;
  /** Emptied once they are gone, as the new files may have the same names. */
  remove: string[];
  /** The manifest is last. */
  add: string[];
}

export async function publish(job: Job, manifest: Manifest, previous: Manifest | undefined): Promise<void> {
  const { id, options, definition } = job.spec;
  const { dataDir } = options;
  const { name, tfds } = definition;
  if (!options.force) refuseForeignFiles(definition, dataDir, previous);
  const others = manifest.files?.map(({ file }) => file) ?? stageVocabulary(job);
  const files = [...others, ...shardsOf(manifest).map(({ file }) => file)];
  await syncFiles(files.map((file) => join(job.stagingDir, file)));
  writeFileAtomic(join(job.stagingDir, manifestName(manifest.problem)), `${JSON.stringify(manifest, undefined, 1)}\n`);
  syncFolder(job.stagingDir);
  syncFolder(stagingFolder(dataDir, name));

  const add = [...files, manifestName(manifest.problem)];
  const remove = tfds
    ? []
    : [manifestName(name), ...shardsPresent(dataDir, name), ...outdatedVocabulary(dataDir, manifest, previous)];
  writeJournal(dataDir, name, { id, folder: tfds?.folder, remove, add });
  completePublish(name, options);
}

/** Carries out the journal, if there is one, and says whether there was. It may be cut off and run again anywhere. */
export function completePublish(problem: string, options: RunOptions): boolean {
  const { dataDir } = options;
  const path = journalFile(dataDir, problem);
  const text = readTextIfPresent(path);
  if (text === undefined) return false;
  const journal = parseJournal(text, path);
  const staged = join(stagingFolder(dataDir, problem), journal.id);
  if (journal.folder) swapFolder(staged, join(dataDir, journal.folder), journal.add);
  else swapFiles(staged, dataDir, problem, journal);
  // The job ends before the journal does, so that no job is ever left whose shards have been moved away.
  forgetJob(problem, options);
  rmSync(path);
  clearWork(problem, options);
  return true;
}

const aPath = holds(
  (value) => typeof value === "string" && !value.split(/[\\/]/).some((part) => ["", ".", ".."].includes(part)),
);
const checkJournal = objectWith({ id: aPath, folder: optional(aPath), remove: listOf(aPath), add: listOf(aPath) });

function parseJournal(text: string, path: string): Journal {
  try {
    const journal: unknown = JSON.parse(text);
    if (checkJournal(journal, "") === undefined) return journal as Journal;
  } catch {
    // Refused below.
  }
  throw new DatasetError(`${path} is damaged. Delete it, and generate the data again with --force.`);
}

function swapFiles(staged: string, dataDir: string, problem: string, journal: Journal): void {
  if (journal.remove.length > 0) {
    for (const name of journal.remove) rmSync(join(dataDir, name), { force: true });
    syncFolder(dataDir);
    writeJournal(dataDir, problem, { ...journal, remove: [] });
  }
  for (const name of journal.add) unlessMissing(() => renameOver(join(staged, name), join(dataDir, name)));
  if (!existsSync(join(dataDir, manifestName(problem)))) {
    // Someone removed the staging folder. The shards that had been moved are ours, and no dataset.
    for (const name of journal.add) if (parseShardName(name)) rmSync(join(dataDir, name), { force: true });
  }
  syncFolder(dataDir);
}

function swapFolder(staged: string, target: string, files: string[]): void {
  if (!existsSync(staged)) return;
  // What a task that was killed left half written.
  const wanted = new Set(files);
  for (const name of readdirSync(staged)) if (!wanted.has(name)) rmSync(join(staged, name), { force: true });
  mkdirSync(dirname(target), { recursive: true });
  unlessMissing(() => renameOver(target, `${staged}.old`));
  renameOver(staged, target);
  syncFolder(dirname(target));
}

function writeJournal(dataDir: string, problem: string, journal: Journal): void {
  // By way of the staging folder, so that a cut-off write leaves nothing in the data folder.
  const draft = join(stagingFolder(dataDir, problem), "journal");
  if (existsSync(stagingFolder(dataDir, problem))) {
    writeFileAtomic(draft, JSON.stringify(journal));
    renameOver(draft, journalFile(dataDir, problem));
  } else {
    writeFileAtomic(journalFile(dataDir, problem), JSON.stringify(journal));
  }
  syncFolder(dataDir);
}

/** The vocabulary's name in a list, if it is ours to write. */
function stageVocabulary(job: Job): string[] {
  const { path, info } = settledVocabulary(job) ?? {};
  if (!path || !info?.file) return [];
  const target = join(job.spec.options.dataDir, info.file);
  const present = hashIfPresent(target);
  if (
    present !== info.sha256 &&
    (info.origin !== "built" || (present !== undefined && present !== job.spec.claim!.existing))
  ) {
    throw new DatasetError(`${target} changed during the run, and the shards were encoded without it. Run again.`);
  }
  if (info.origin !== "built") return [];
  copyFileSync(path, join(job.stagingDir, info.file));
  return [info.file];
}

/** A vocabulary that we built under another name, which nothing rests on any more. */
function outdatedVocabulary(dataDir: string, manifest: Manifest, previous: Manifest | undefined): string[] {
  const { file, origin, sha256 } = previous?.vocabulary ?? {};
  if (!file || origin !== "built" || hashIfPresent(join(dataDir, file)) !== sha256) return [];
  const users = [manifest, ...otherManifests(dataDir, manifest.problem)];
  return users.some(({ vocabulary }) => vocabulary?.file === file) ? [] : [file];
}

async function syncFiles(paths: string[]): Promise<void> {
  const queue = paths.values();
  const loop = async (): Promise<void> => {
    for (const path of queue) {
      const file = await open(path, "r+");
      await file.sync().finally(() => file.close());
    }
  };
  await Promise.all(Array.from({ length: FILES_SYNCED_AT_ONCE }, loop));
}
