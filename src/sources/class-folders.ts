// A folder with a sub-folder for each class, and a text file for each example:
//
//   reviews/neg/1.txt   reviews/neg/2.txt   reviews/pos/1.txt
import { relative, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { joinPath } from "../storage/paths.js";
import { InputError } from "../support/errors.js";
import { plural, showValue } from "../support/format.js";
import { BatchBuilder } from "./batch-builder.js";
import { BatchSource } from "./batch-source.js";
import { filesUnder, listFolder } from "./files/find-files.js";
import { WholeFileReader } from "./lines/documents.js";
import { watchedPass, type Reading, type ReadOptions } from "./read-options.js";
import type { TextBatch, TextSource } from "./text-source.js";

/** The names of the classes in such a folder, sorted by code point. */
export function classFolderNames(folder: string): string[] {
  const { folders } = listFolder(folder);
  if (folders.length > 0) return folders;
  throw new InputError(
    { file: folder },
    "it has no sub-folders. Put the text files of each class in a folder of its name.",
  );
}

/**
 * One sample for each file below a sub-folder of `folder`, class by class. `inputs` is the file's whole text, trimmed
 * and with `\n` for every line break; `label` is the sub-folder's name.
 */
export function readClassFolders(
  folder: string,
  options: ReadOptions = {},
): TextSource<{ inputs: string; label: string }> {
  return new BatchSource(["inputs", "label"], () => watchedPass(options, (reading) => classBatches(folder, reading)));
}

async function* classBatches(folder: string, reading: Reading): AsyncGenerator<TextBatch, void> {
  const labels = classFolderNames(folder);
  const { files: loose } = listFolder(folder);
  if (loose.length > 0)
    reading.notice(`Left out ${plural(loose.length, "file")} in no class's folder, such as ${showValue(loose[0])}.`);

  const builder = new BatchBuilder(reading);
  const reader = new WholeFileReader(reading);
  for (const label of labels) {
    for (const path of filesUnder(joinPath(folder, label))) {
      const text = await reader.read(path);
      if (text === undefined) continue;
      builder.add([text, label]);
      if (reading.tracksOrigins) builder.addOrigin(path);
      if (!builder.isFull) continue;
      yield* builder.take();
      await nextTurn();
    }
  }
  reader.reportEncodings((path) => relative(folder, path).replaceAll(sep, "/"));
  yield* builder.take();
}
