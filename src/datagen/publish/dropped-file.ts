// The file of --dropped: whether it may be written, and putting it in place.
import { accessSync, appendFileSync, constants, createReadStream, mkdirSync, realpathSync } from "node:fs";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Definition } from "../../problem/definition.js";
import { UsageError } from "../../support/errors.js";
import { readInto, renameOver, temporaryPathFor, unlessMissing, withFile } from "../../support/files.js";
import type { Job } from "../job/job.js";
import type { JobOutput } from "../job/pipeline.js";
import { localPath } from "../job/work-log.js";
import type { RunOptions } from "../options.js";

/** How each line of such a file starts. */
const LINE_START = '{"step":';

function isEarlierList(path: string): boolean {
  const head = Buffer.alloc(LINE_START.length);
  const length = withFile(path, "r", (descriptor) => readInto(descriptor, head, 0));
  return length === 0 || head.toString() === LINE_START;
}

/** Refuses, before any work is done, a file that cannot or must not be written. */
export function checkDroppedFile({ name, encodesItself }: Definition, { dropped: path, force }: RunOptions): void {
  if (path === undefined) return;
  if (encodesItself) throw new UsageError(`${name} makes its own examples, so --dropped has no text to list.`);
  const present = unlessMissing(() => statSync(path));
  if (present && !present.isFile())
    throw new UsageError(`${path} is no ordinary file. --dropped names a file to write.`);
  if (present && !force && !isEarlierList(path)) {
    throw new UsageError(
      `${path} exists, and is no earlier list of dropped examples. Name another file with --dropped, or pass --force.`,
    );
  }
  mkdirSync(dirname(path), { recursive: true });
  accessSync(dirname(path), constants.W_OK);
}

/** Writes the file, if it is asked for, of a job whose stages are all complete. */
export async function publishDropped(job: Job, { droppedFiles = [] }: JobOutput): Promise<void> {
  const { options } = job.spec;
  if (options.dropped === undefined) return;
  const realPath = (path: string): string => unlessMissing(() => realpathSync(path)) ?? path;
  const path = realPath(options.dropped);
  if (Object.keys(job.logBefore().inputs).some((input) => realPath(localPath(input, options)) === path))
    throw new UsageError(`${options.dropped} is one of the inputs. Name a file outside them with --dropped.`);
  const temporary = temporaryPathFor(path);
  try {
    writeFileSync(temporary, "");
    for (const file of droppedFiles) {
      for await (const block of createReadStream(file, { highWaterMark: 2 ** 22 }))
        appendFileSync(temporary, block as Buffer);
    }
    renameOver(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}
