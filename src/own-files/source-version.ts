// The problem's `sourceVersion`, which changes whenever the same command would read its files differently:
//
//   pairs.csv (5f1c03aa, reading 2)
//
// Release 0.1 wrote `pairs.csv (5f1c03aa)`. Its data stays current, unless its readers got the files wrong.
import { basename } from "node:path";
import { formatOf } from "../sources/files/formats.js";
import { CR } from "../sources/text/utf8.js";
import type { TextBatch } from "../sources/text-source.js";
import { InputError } from "../support/errors.js";
import { plural } from "../support/format.js";
import { sha256 } from "../support/hash.js";
import { currentSession, withSession } from "../support/session.js";
import type { OwnFiles } from "./description.js";
import { readSamples } from "./read-samples.js";
import { usualUnitOf } from "./shapes/class-folders.js";
import type { FileSet } from "./shapes/file-set.js";

/** Every run looks this far into the files of the first release's data, so it has to be quick. */
const CHECKED_BYTES = 2 ** 27;

export async function sourceVersionOf(own: OwnFiles, previous: string | undefined): Promise<string> {
  const { train } = own;
  const paths = train.shape === "classes" ? [train.folder] : train.paths;
  const files = paths.length === 1 ? basename(paths[0]) : plural(paths.length, "file");
  const hash = sha256(JSON.stringify(hashedParts(own))).slice(0, 8);
  const isFromFirstRelease = previous === `${files} (${hash})`;
  return isFromFirstRelease && !(await wasMisread(own)) ? previous : `${files} (${hash}, reading 2)`;
}

/** The first five parts are the first release's, to the byte. Whatever is newer is absent until it is used. */
function hashedParts(own: OwnFiles): unknown[] {
  const { train, test, templates, extraColumns, groupColumn, partitionColumns, classIdColumn, text } = own;
  const hasTemplates = Object.keys(templates).length > 0;
  const columnsAreImplied = ["lines", "parallel", "classes"].includes(train.shape) && !hasTemplates;
  const parts = [
    hashedFiles(train),
    hashedFiles(own.eval),
    columnsAreImplied ? undefined : own.columns,
    own.table,
    own.vocabFile,
  ];

  const usualUnit = train.shape === "classes" ? usualUnitOf(train) : "line";
  const newer = JSON.stringify({
    test: hashedFiles(test),
    templates: hasTemplates ? templates : undefined,
    extraColumns: Object.keys(extraColumns).length > 0 ? extraColumns : undefined,
    groupColumn,
    partitionColumns: partitionColumns.length > 0 ? partitionColumns : undefined,
    classIdColumn,
    unit: text.unit === usualUnit ? undefined : text.unit,
    trim: text.trim === false ? false : undefined,
  });
  return newer === "{}" ? parts : [...parts, newer];
}

function hashedFiles(files: FileSet | undefined): object | undefined {
  if (!files) return undefined;
  const { shape, ...rest } = files;
  return { layout: shape, ...rest };
}

/** Whether the files have a carriage return inside a line, a repeated header, or anything that is refused now. */
async function wasMisread(own: OwnFiles): Promise<boolean> {
  let isMisread = false;
  let checkedBytes = 0;
  const dropped = (reason: string): void => {
    if (reason === "repeated header") isMisread = true;
  };
  const check = async (files: FileSet): Promise<void> => {
    for await (const batch of readSamples(files, own).batches()) {
      if (files.shape !== "table" && hasCarriageReturn(batch)) isMisread = true;
      checkedBytes += batch.bytes.length;
      if (isMisread || checkedBytes > CHECKED_BYTES) return;
    }
  };
  const fileSets = [own.eval, own.train].filter((files) => files !== undefined).filter(couldBeMisread);
  try {
    await withSession({ ...currentSession(), dependsOn() {}, notice() {}, dropped }, async () => {
      for (const files of fileSets) await check(files);
    });
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
  return isMisread;
}

function couldBeMisread(files: FileSet): boolean {
  if (files.shape !== "table") return files.shape !== "classes";
  return files.paths.some((path) => ["csv", "tsv", "text"].includes(formatOf(path)));
}

function hasCarriageReturn({ bytes, bounds }: TextBatch): boolean {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!text.includes(CR)) return false;
  for (let at = 0; at < bounds.length; at += 2) {
    if (text.subarray(bounds[at], bounds[at + 1]).includes(CR)) return true;
  }
  return false;
}
