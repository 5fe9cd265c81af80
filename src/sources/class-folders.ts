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
import { MANY_TEXTS, WholeFileReader } from "./lines/documents.js";
import { readFirstRows, sizedFiles, unlessBroken } from "./ranges/cutting.js";
import type { Cut } from "./ranges/range-format.js";
import { sharedOptions, startReading, watchedPass, type Reading, type ReadOptions } from "./read-options.js";
import type { TextBatch, TextSource } from "./text-source.js";
import { withoutSecrets } from "../storage/paths.js";

/** The names of the classes in such a folder, sorted by code point. */
export function classFolderNames(folder: string): string[] {
  const { folders } = listFolder(withoutSecrets(folder));
  if (folders.length > 0) return folders;
  throw new InputError(
    { file: withoutSecrets(folder) },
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
  return new ClassFolderSource(withoutSecrets(folder), sharedOptions(options));
}

interface ClassFiles {
  label: string;
  paths: string[];
}

class ClassFolderSource extends BatchSource<{ inputs: string; label: string }> {
  constructor(
    private readonly folder: string,
    private readonly options: ReadOptions,
  ) {
    super(["inputs", "label"], () =>
      watchedPass(options, (reading) => classBatches(folder, listClasses(folder, reading), reading)),
    );
  }

  override cuts(): Promise<Cut[] | undefined> {
    const { folder, options } = this;
    const reading = startReading(options);
    return unlessBroken(async () => {
      const classes = listClasses(folder, reading);
      if (classes.reduce((count, { paths }) => count + paths.length, 0) < MANY_TEXTS) return undefined;
      const cuts: Cut[] = [];
      for (const { label, paths } of classes) {
        const files = sizedFiles(paths, reading);
        if (!files) return undefined;
        cuts.push({ format: "whole texts", files, settings: { options, otherCells: [label] } });
      }
      // The ranges tell of encodings themselves.
      const read = (watched: Reading): AsyncIterable<TextBatch> =>
        classBatches(folder, classes, { ...watched, notice() {} });
      await readFirstRows(reading, options.trim === undefined, read);
      return cuts;
    });
  }
}

function listClasses(folder: string, reading: Reading): ClassFiles[] {
  const labels = classFolderNames(folder);
  const { files: loose } = listFolder(folder);
  if (loose.length > 0)
    reading.notice(`Left out ${plural(loose.length, "file")} in no class's folder, such as ${showValue(loose[0])}.`);
  return labels.map((label) => ({ label, paths: filesUnder(joinPath(folder, label)) }));
}

async function* classBatches(folder: string, classes: ClassFiles[], reading: Reading): AsyncGenerator<TextBatch, void> {
  const builder = new BatchBuilder(reading);
  const reader = new WholeFileReader(reading);
  for (const { label, paths } of classes) {
    for (const path of paths) {
      await reader.addTo(builder, path, [label]);
      if (!builder.isFull) continue;
      yield* builder.take();
      await nextTurn();
    }
  }
  reader.reportEncodings((path) => relative(folder, path).replaceAll(sep, "/"));
  yield* builder.take();
}
