// Chunks to records, dealt over the shards. A unit writes one run file for each deck that its source feeds.
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Job } from "../job/job.js";
import { decksOf } from "./shards/shard-groups.js";
import { EvalPicker } from "./shards/eval-picker.js";
import { RunWriter, type RunInfo } from "../work/spill-file.js";
import { readChunk } from "./chunks/chunk.js";
import { encodeChunk } from "./chunks/chunk-encoder.js";
import { releaseTokenTable, type ChunkInfo } from "./chunks/chunk-writer.js";
import { tooLongReason } from "./read/record-batch.js";
import { droppedRows, survivorsOf } from "./dedupe-stage.js";
import { generateStage } from "./generate-stage.js";
import { readStage } from "./read-stage.js";
import { evenShare, inGroups, sum, type Stage } from "../job/stage.js";
import { encoderOf, vocabStage } from "./vocab-stage.js";

const LARGEST_UNIT_WEIGHT = 2 ** 25;

interface EncodeUnit {
  chunks: ChunkInfo[];
  /** The source's samples before these, and in all. */
  before: number;
  total: number;
}

function planSource(job: Job, chunks: ChunkInfo[]): EncodeUnit[] {
  const survivors = (some: ChunkInfo[]): number => sum(some, (chunk) => survivorsOf(job, chunk));
  const total = survivors(chunks);
  const share = evenShare(
    sum(chunks, ({ weight }) => weight),
    job.spec.options.workers,
    1,
    LARGEST_UNIT_WEIGHT,
  );
  let before = 0;
  return inGroups(chunks, ({ weight }) => weight, share).map((group) => {
    const unit = { chunks: group, before, total };
    before += survivors(group);
    return unit;
  });
}

const records = new ByteBuffer();

export const encodeStage: Stage<EncodeUnit, (RunInfo & { deck: number })[]> = {
  name: "encode",

  plan(job) {
    job.results(vocabStage);
    const chunks = [...job.results(readStage), ...job.results(generateStage)].flat();
    return job.spec.sources.flatMap(({ forExamples }, index) =>
      forExamples
        ? planSource(
            job,
            chunks.filter(({ source }) => source === index),
          )
        : [],
    );
  },

  run({ chunks, before, total }, task) {
    const { job } = task;
    const { definition, options, sources } = job.spec;
    const { evalFraction, maxLength } = definition.settings;
    const decks = decksOf(definition).filter(({ fedBy }) => fedBy === sources[chunks[0].source].split);
    const runs = decks.map((deck) => new RunWriter(deck.shards.length, records));
    const picker = evalFraction === undefined ? undefined : new EvalPicker(total, evalFraction, options.seed, before);
    const evalRun = runs[decks.findIndex(({ shards }) => shards[0].split === "eval")];
    const mainRun = picker ? runs.find((run) => run !== evalRun)! : runs[0];

    releaseTokenTable();
    records.length = 0;
    records.reserve(sum(chunks, ({ weight }) => weight));
    for (const info of chunks) {
      const dropped = droppedRows(job, info);
      let start = records.length;
      const sizes = encodeChunk(readChunk(info.file), info, job, encoderOf(job), records);
      for (let row = 0; row < info.rows; start += sizes[row++]) {
        if (dropped[row]) continue;
        const run = picker?.next() ? evalRun : mainRun;
        if (sizes[row] > 0) run.add(start, start + sizes[row]);
        else task.recorder.context.dropped(tooLongReason(maxLength!));
      }
    }
    return runs.map((run, i) => ({ ...run.write(task.newFile()), deck: decks[i].index }));
  },
};
