// Writes a line of JSON for each sample that was dropped. The units' files, end to end, are the file of --dropped.
import { withFile, writeAll } from "../../../support/files.js";
import type { Job } from "../../job/job.js";
import type { Stage } from "../../job/stage.js";
import { evenShare, inGroups, sum } from "../../job/unit-sizes.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { judgedChunks, verdictsOn, type RowAddress } from "../dedupe-stage.js";
import { dropsFileOf, originalsFileOf, readDrops } from "./drop-files.js";
import { readLateDrops, type LateDrop } from "./late-drops.js";
import { readRows } from "./row-files.js";
import { Survivors } from "./survivors.js";

const LARGEST_UNIT_WEIGHT = 2 ** 27;

type Drop = LateDrop & { kept?: RowAddress };

function dropsIn(job: Job, chunk: ChunkInfo): Drop[] {
  const nameOf = (step: number): string => job.spec.definition.steps[step].name;
  const drops: Drop[] = readLateDrops(chunk);
  if (chunk.skipped > 0) {
    const { causes, rows } = readDrops(dropsFileOf(chunk.file));
    for (const [row, index] of rows.entries()) {
      const cause = causes[index - 1];
      if (cause) drops.push({ row, step: nameOf(cause.step), reason: cause.reason });
    }
  }
  for (const verdict of verdictsOn(job, chunk)) drops.push({ ...verdict, step: nameOf(verdict.step) });
  return drops.sort((a, b) => a.row - b.row);
}

function* linesOf(job: Job, chunk: ChunkInfo, survivors: Survivors): Generator<string, void> {
  const drops = dropsIn(job, chunk);
  const rows = drops.map(({ row }) => row);
  const originals = readRows(originalsFileOf(chunk.file), rows);
  /** Copies of one sample often follow one another. */
  let last = { chunk: -1, row: -1, original: "" };
  for (const [index, { step, reason, kept }] of drops.entries()) {
    // The originals are JSON objects already, and are joined as text.
    const members = [JSON.stringify({ step, reason }).slice(1, -1), originals[index].slice(1, -1)];
    if (kept) {
      const { chunk, row } = survivors.find(kept);
      if (chunk !== last.chunk || row !== last.row)
        last = { chunk, row, original: readRows(originalsFileOf(judgedChunks(job)[chunk].file), [row])[0] };
      members.push(`"kept":${last.original}`);
    }
    yield `{${members.join(",")}}\n`;
  }
}

/** A unit is the indexes of some of `judgedChunks`. */
export const droppedStage: Stage<number[], string> = {
  name: "dropped",

  plan(job) {
    const chunks = judgedChunks(job);
    const places = [...chunks.keys()].sort((a, b) => chunks[a].call - chunks[b].call);
    const weigh = (place: number): number => chunks[place].weight;
    return inGroups(places, weigh, evenShare(sum(places, weigh), job.spec.options.workers, 1, LARGEST_UNIT_WEIGHT));
  },

  run(places, { job, newFile }) {
    const file = newFile();
    const survivors = new Survivors(job);
    withFile(file, "w", (descriptor) => {
      let text = "";
      for (const place of places) {
        for (const line of linesOf(job, judgedChunks(job)[place], survivors)) {
          text += line;
          if (text.length < 2 ** 20) continue;
          writeAll(descriptor, Buffer.from(text));
          text = "";
        }
      }
      writeAll(descriptor, Buffer.from(text));
    });
    return file;
  },
};
