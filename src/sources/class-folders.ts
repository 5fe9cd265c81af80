// A folder with a sub-folder for each class, and a text file for each example:
//
//   reviews/neg/1.txt   reviews/neg/2.txt   reviews/pos/1.txt
import { isUtf8 } from "node:buffer";
import { relative, sep } from "node:path";
import { joinPath } from "../storage/paths.js";
import { InputError } from "../support/errors.js";
import { plural, showValue } from "../support/format.js";
import { BatchBuilder } from "./batch-builder.js";
import { BatchSource } from "./batch-source.js";
import { BLOCK_BYTES } from "./files/block-stream.js";
import { readInputInto } from "./files/inputs.js";
import { byteOrderMark } from "./text/detect-encoding.js";
import { filesUnder, listFolder } from "./files/find-files.js";
import { reject, startReading, tooLong, type Fault, type Reading, type ReadOptions } from "./read-options.js";
import { startsAsUtf8, TextFile } from "./text/text-file.js";
import type { TextBatch, TextSource } from "./text-source.js";
import { CR, encodingFault, LF } from "./text/utf8.js";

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
  return new BatchSource(["inputs", "label"], () => classBatches(folder, startReading(options)));
}

async function* classBatches(folder: string, reading: Reading): AsyncGenerator<TextBatch, void> {
  const labels = classFolderNames(folder);
  const { files: loose } = listFolder(folder);
  if (loose.length > 0)
    reading.notice(`Left out ${plural(loose.length, "file")} in no class's folder, such as ${showValue(loose[0])}.`);

  const builder = new BatchBuilder();
  const space = Buffer.allocUnsafeSlow(Math.min(BLOCK_BYTES, reading.maxSampleBytes));
  // One notice for each encoding, not for each file.
  const detected = new Map<string, string[]>();
  for (const label of labels) {
    for (const path of filesUnder(joinPath(folder, label))) {
      let text = readSmallUtf8(path, space, reading);
      if (!text) {
        const file = new TextFile(path, { ...reading, notice() {} });
        text = await readWhole(file);
        if (file.encoding !== "UTF-8" && file.encoding !== reading.encoding) {
          if (!detected.has(file.encoding)) detected.set(file.encoding, []);
          detected.get(file.encoding)!.push(path);
        }
      }
      if (text) builder.add([text.includes(CR) ? text.toString().replace(/\r\n?/g, "\n") : text, label]);
      if (builder.isFull) yield* builder.take();
    }
  }
  for (const [encoding, paths] of detected) {
    const example = showValue(relative(folder, paths[0]).replaceAll(sep, "/"));
    reading.notice(
      `Read ${plural(paths.length, "file")} as ${encoding}, such as ${example}. If that is wrong, pass --encoding.`,
    );
  }
  yield* builder.take();
}

/** The usual file, read without the round trips of a stream. */
function readSmallUtf8(path: string, space: Buffer, reading: Reading): Buffer | undefined {
  reading.dependsOn(path);
  const bytes = readInputInto(path, space);
  if (bytes.length === space.length || !isUtf8(bytes) || !startsAsUtf8(bytes, reading)) return undefined;
  return bytes.subarray(byteOrderMark(bytes)?.length ?? 0);
}

/** Returns undefined if the file is skipped. */
async function readWhole(file: TextFile): Promise<Buffer | undefined> {
  const { path, reading, blocks } = file;
  let bytes: Buffer;
  try {
    bytes = await blocks.peek(reading.maxSampleBytes + 1);
  } catch (error) {
    // Here a file is one record, so one that is not text can be skipped like any other.
    if (!(error instanceof InputError) || reading.onError === "fail") throw error;
    reading.dropped("unreadable file");
    return undefined;
  } finally {
    await blocks.close();
  }
  if (bytes.length > reading.maxSampleBytes) reject(reading, { file: path }, tooLong("file", reading));
  else if (isUtf8(bytes)) return bytes;
  else {
    const lines = bytes.toString("latin1").split(bytes.includes(LF) ? "\n" : "\r");
    const faults = lines.map((line) => encodingFault(Buffer.from(line, "latin1"), file.encoding));
    const index = faults.findIndex(Boolean);
    reject(reading, { file: path, line: index + 1 }, faults[index] as Fault);
  }
  return undefined;
}
