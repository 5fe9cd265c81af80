// Carries out a journal (./journal.ts) in a remote data folder. The run that does so may be on another machine than the
// one that wrote it, and then has none of the staged files.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DATASET_INFO_FILE, problemOfManifest } from "../../manifest/file-names.js";
import { otherManifests, vocabularyFiles } from "../../manifest/manifest.js";
import { exists, hashIfPresent, namesIn, withListing } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { storageOf } from "../../storage/storages.js";
import type { Journal } from "./journal.js";

/** These say that a dataset is whole, so they are the first to go and the last to come. */
const isIndex = (name: string): boolean => name === DATASET_INFO_FILE || problemOfManifest(name) !== undefined;

/** Returns false if the dataset could not be completed. What there was of it is then removed. */
export function upload(
  staged: string,
  dataDir: string,
  journal: Journal,
  rewrite: (journal: Journal) => void,
): boolean {
  const { id, add, folder, into = folder } = journal;
  const home = joinPath(dataDir, into ?? "");
  // A folder cannot be renamed here, so one that is swapped whole is emptied.
  const remove = folder === undefined ? journal.remove : namesIn(home);
  if (remove.length > 0 || folder !== undefined) {
    removeFiles(home, remove);
    rewrite({ id, into, remove: [], add });
  }
  const waiting = new Set(add.filter((name) => existsSync(join(staged, name))));
  const isWhole = withListing(home, () => add.every((name) => waiting.has(name) || exists(joinPath(home, name))));
  if (!isWhole) {
    removeFiles(home, withoutSharedVocabulary(home, add));
    return false;
  }
  const storage = storageOf(home);
  const putOne = (name: string): void => storage.put(join(staged, name), joinPath(home, name));
  const content = [...waiting].filter((name) => !isIndex(name));
  if (storage.putAll)
    storage.putAll(
      home,
      content.map((name) => [join(staged, name), name]),
    );
  else content.forEach(putOne);
  [...waiting].filter(isIndex).forEach(putOne);
  return true;
}

function removeFiles(home: string, names: string[]): void {
  const storage = storageOf(home);
  const removeOne = (name: string): void => storage.remove(joinPath(home, name));
  names.filter(isIndex).forEach(removeOne);
  const content = names.filter((name) => !isIndex(name));
  if (storage.removeAll) storage.removeAll(home, content);
  else content.forEach(removeOne);
}

/** A vocabulary that no manifest lists has to go too, or the next run would take it for the user's. */
function withoutSharedVocabulary(home: string, names: string[]): string[] {
  const shared = otherManifests(home, "")
    .flatMap(({ vocabulary }) => vocabularyFiles(vocabulary))
    .filter(({ file, sha256 }) => names.includes(file) && hashIfPresent(joinPath(home, file)) === sha256);
  return names.filter((name) => !shared.some(({ file }) => file === name));
}
