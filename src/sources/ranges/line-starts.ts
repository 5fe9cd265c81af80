// Finds and counts lines in the middle of a stored file.
import { isLocal } from "../../storage/storages.js";
import { BLOCK_BYTES } from "../files/block-stream.js";
import { changedInput } from "../files/input-errors.js";
import { inputStatus, readStoredInto } from "../files/inputs.js";
import { lineEnds } from "../lines/line-ends.js";
import { LF } from "../text/utf8.js";

/** Most lines end within the first read. Each further one is longer, and so is one over the network. */
const FIRST_SEARCH_BYTES = 2 ** 13;

/** The start of the first line that starts at `position` or later, or `limit` if there is none before that. */
export function lineStartFrom(path: string, position: number, limit: number): number {
  if (position === 0) return 0;
  let space = Buffer.allocUnsafeSlow(isLocal(path) ? FIRST_SEARCH_BYTES : 8 * FIRST_SEARCH_BYTES);
  for (let at = position - 1; at < limit - 1;) {
    const block = readStoredInto(path, space, at);
    if (block.length === 0) throw changedInput(path);
    if (block.includes(LF)) return Math.min(limit, at + block.indexOf(LF) + 1);
    at += block.length;
    if (space.length < BLOCK_BYTES) space = Buffer.allocUnsafeSlow(2 * space.length);
  }
  return limit;
}

/** A thread reads a file's ranges in order, so each count goes on from the last. */
let lastCounted = { path: "", version: "" as string | undefined, position: 0, lines: 0 };

/** The count of `\n` before `position`. It reads what comes before, so it is only for errors and dropped samples. */
export function linesBefore(path: string, position: number): number {
  const version = inputStatus(path)?.version;
  const goesOn = lastCounted.path === path && lastCounted.version === version && lastCounted.position <= position;
  const start = goesOn ? lastCounted.position : 0;
  const space = Buffer.allocUnsafeSlow(Math.min(BLOCK_BYTES, position - start));
  let lines = goesOn ? lastCounted.lines : 0;
  for (let at = start; at < position; at += BLOCK_BYTES) {
    lines += lineEnds(readStoredInto(path, space.subarray(0, position - at), at)).length;
  }
  lastCounted = { path, version, position, lines };
  return lines;
}
