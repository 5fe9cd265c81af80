// The vocabulary of a dataset that has no folder of its own, and is named as if it had: `DATA_DIR/PROBLEM`.
import { basename } from "node:path";
import { VocabularyError } from "../../encoders/core/errors.js";
import { manifestName } from "../manifest/file-names.js";
import { readManifest } from "../manifest/manifest.js";
import { joinPath, parentOf } from "../storage/paths.js";
import { currentSession } from "../support/session.js";
import { tokenizerOptionsOf } from "./stored.js";

/** The path of the vocabulary's file. */
export function vocabularyOfDataset(path: string): string {
  const dataDir = parentOf(path);
  // The dataset may be made again with another vocabulary, while the file of this one stays.
  currentSession().dependsOn(manifestName(path));
  const vocabulary = readManifest(dataDir, basename(path))?.vocabulary;
  if (vocabulary?.file === undefined || vocabulary.needsCode) {
    throw new VocabularyError(
      `The dataset ${path} has no one file that says how its text is encoded. Name a vocabulary's file, or a model.`,
    );
  }
  const file = joinPath(dataDir, vocabulary.file);
  // The token for unknown words is found in the file.
  const options = Object.entries(tokenizerOptionsOf({ ...vocabulary, oovToken: undefined }));
  const settings = options.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${JSON.stringify(value)}`));
  if (settings.length === 0) return file;
  throw new VocabularyError(
    `The dataset ${path} was encoded with ${settings.join(" and ")}, so its vocabulary alone may give other ids. ` +
      `Name the file ${file}, and give the settings that you want.`,
  );
}
