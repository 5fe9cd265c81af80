// Many files cannot be swapped in one step, so a journal is written first. While it exists, readers say "incomplete",
// and any later run can carry the swap through. All old shards go before a new one comes, so that even a reader that
// knows nothing of manifests never finds both.
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { DatasetError } from "../../manifest/errors.js";
import { isShardName, journalFile } from "../../manifest/file-names.js";
import { exists, readStoredText } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { isLocal, storageOf } from "../../storage/storages.js";
import { renameOver, syncFolder, unlessMissing, writeFileAtomic } from "../../support/files.js";
import { holds, listOf, objectWith, optional } from "../../support/shape.js";
import { clearWork, forgetJob } from "../job-store.js";
import { stagingFolder } from "../job/folders.js";
import type { RunOptions } from "../options.js";
import { upload } from "./upload.js";

export interface Journal {
  /** The job's folder within the staging folder. */
  id: string;
  /** The folder, within the data folder, that the staged one becomes as a whole. */
  folder?: string;
  /** The folder, within the data folder, that the files go into one by one. Default: the data folder itself. */
  into?: string;
  /** This is emptied once they are gone, since the new files may have the same names. */
  remove: string[];
  /** The manifest is last. */
  add: string[];
}

const aPath = holds(
  (value) => typeof value === "string" && !value.split(/[\\/]/).some((part) => ["", ".", ".."].includes(part)),
);
const checkJournal = objectWith({
  id: aPath,
  folder: optional(aPath),
  into: optional(aPath),
  remove: listOf(aPath),
  add: listOf(aPath),
});

function parseJournal(text: string, path: string): Journal {
  try {
    const journal: unknown = JSON.parse(text);
    if (checkJournal(journal, "") === undefined) return journal as Journal;
  } catch {
    // It is refused below.
  }
  throw new DatasetError(`${path} is damaged. Delete it, and generate the data again with --force.`);
}

export function writeJournal(problem: string, options: RunOptions, journal: Journal): void {
  // It goes by way of the staging folder, so that a write that is cut off leaves nothing in the data folder.
  const draft = join(stagingFolder(problem, options), "journal");
  mkdirSync(dirname(draft), { recursive: true });
  writeFileAtomic(draft, JSON.stringify(journal));
  const storage = storageOf(options.dataDir);
  storage.put(draft, journalFile(options.dataDir, problem));
  storage.flush?.(options.dataDir);
}

/** Carries out any journal, and says whether that put a dataset in place. It may be cut off anywhere, and run again. */
export function completePublish(problem: string, options: RunOptions): boolean {
  const path = journalFile(options.dataDir, problem);
  const text = readStoredText(path);
  if (text === undefined) return false;
  const journal = parseJournal(text, path);
  const staged = join(stagingFolder(problem, options), journal.id);
  let isInPlace = true;
  if (!isLocal(options.dataDir))
    isInPlace = upload(staged, options.dataDir, journal, (rest) => writeJournal(problem, options, rest));
  else if (journal.folder) swapFolder(staged, join(options.dataDir, journal.folder), journal.add);
  else swapFiles(staged, problem, options, journal);
  // The job ends before the journal does, so that no job is ever left whose shards have been moved away.
  forgetJob(problem, options);
  storageOf(path).remove(path);
  clearWork(problem, options);
  return isInPlace;
}

function swapFiles(staged: string, problem: string, options: RunOptions, journal: Journal): void {
  const home = joinPath(options.dataDir, journal.into ?? "");
  const storage = storageOf(home);
  const flush = (): void => unlessMissing(() => storage.flush?.(home));
  if (journal.remove.length > 0) {
    for (const name of journal.remove) storage.remove(joinPath(home, name));
    flush();
    writeJournal(problem, options, { ...journal, remove: [] });
  }
  for (const name of journal.add) {
    if (existsSync(join(staged, name))) storage.put(join(staged, name), joinPath(home, name));
  }
  if (!exists(joinPath(home, journal.add.at(-1)!))) {
    // Someone removed the staging folder. The shards that had been moved are ours, and make no dataset.
    for (const name of journal.add.filter(isShardName)) storage.remove(joinPath(home, name));
  }
  flush();
}

function swapFolder(staged: string, target: string, files: string[]): void {
  if (!existsSync(staged)) return;
  // A task that was killed may have left half a file.
  const wanted = new Set(files);
  for (const name of readdirSync(staged)) if (!wanted.has(name)) rmSync(join(staged, name), { force: true });
  mkdirSync(dirname(target), { recursive: true });
  unlessMissing(() => renameOver(target, `${staged}.old`));
  renameOver(staged, target);
  syncFolder(dirname(target));
}
