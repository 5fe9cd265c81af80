// Chunks to work records, dealt over the shards. A unit writes a spill file for each group of shards that it feeds.
import { DatasetSplit } from "../../manifest/constants.js";
import type { ByteBuffer } from "../../records/byte-buffer.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { SpillWriter, type SpillInfo } from "../work/spill-file.js";
import { readPieceChunk, readRecordChunk, type ChunkInfo } from "./chunks/chunk.js";
import { recordBuffer, releasePieceTable } from "./chunks/chunk-writer.js";
import { encodePieceChunk } from "./chunks/encoding.js";
import { droppedRows, survivorsOf } from "./dedupe-stage.js";
import { generateStage } from "./generate-stage.js";
import { callsOf } from "./plan.js";
import { withPlacesInCall } from "./read/file-ranges.js";
import { readStage } from "./read-stage.js";
import { tooLongReason } from "./read/record-batch.js";
import { EvalPicker } from "./shards/eval-picker.js";
import { shardGroupsOf } from "./shards/shard-groups.js";
import { tokenizerOf } from "./vocab-stage.js";
import type { RowSet } from "./chunks/example-maker.js";

const LARGEST_UNIT_WEIGHT = 2 ** 25;

interface EncodeUnit {
  chunks: ChunkInfo[];
  /** The call's samples before these, and in all. */
  before: number;
  total: number;
}

function planCall(job: Job, chunks: ChunkInfo[]): EncodeUnit[] {
  const survivors = (some: ChunkInfo[]): number => sum(some, (chunk) => survivorsOf(job, chunk));
  const weigh = ({ weight }: ChunkInfo): number => weight;
  const total = survivors(chunks);
  const share = evenShare(sum(chunks, weigh), job.spec.options.workers, 1, LARGEST_UNIT_WEIGHT);
  let before = 0;
  return inGroups(chunks, weigh, share).map((group) => {
    const unit = { chunks: group, before, total };
    before += survivors(group);
    return unit;
  });
}

/** Appends a chunk's records to `out`, and returns each row's size, which is 0 for one that has no record. */
function appendRecords(job: Job, chunk: ChunkInfo, rows: RowSet, out: ByteBuffer): Int32Array {
  if (chunk.form === "pieces")
    return encodePieceChunk(job, tokenizerOf(job)!, readPieceChunk(job, chunk.file), rows, out);
  const { sizes, records } = readRecordChunk(job, chunk.file);
  out.append(records);
  return sizes;
}

export const encodeStage: Stage<EncodeUnit, (SpillInfo & { group: number })[]> = {
  name: "encode",

  plan(job) {
    const chunks = withPlacesInCall(job, [...job.results(readStage), ...job.results(generateStage)].flat());
    const chunksOf = (index: number): ChunkInfo[] => chunks.filter(({ call }) => call === index);
    return callsOf(job).flatMap(({ forExamples }, index) => (forExamples ? planCall(job, chunksOf(index)) : []));
  },

  run({ chunks, before, total }, { job, recorder, newFile }) {
    const { definition, options } = job.spec;
    const { evalFraction, maxLength } = definition.settings;
    releasePieceTable(job);
    const records = recordBuffer(job);
    records.reserve(sum(chunks, ({ weight }) => weight));
    const groups = shardGroupsOf(definition).filter(({ fedBy }) => fedBy === callsOf(job)[chunks[0].call].split);
    const spills = groups.map(({ shards }) => new SpillWriter(shards.length, records));
    const picker = evalFraction === undefined ? undefined : new EvalPicker(total, evalFraction, options.seed, before);
    const evalSpill = spills[groups.findIndex(({ shards }) => shards[0].split === DatasetSplit.EVAL)];
    const mainSpill = picker ? spills.find((spill) => spill !== evalSpill)! : spills[0];

    for (const chunk of chunks) {
      const dropped = droppedRows(job, chunk);
      let end = records.length;
      const sizes = appendRecords(job, chunk, { place: chunk.place, dropped, tallies: recorder.log.tallies }, records);
      for (let row = 0; row < chunk.rows; row++) {
        end += sizes[row];
        if (dropped[row]) continue;
        const spill = picker?.next() ? evalSpill : mainSpill;
        if (sizes[row] > 0) spill.add(end - sizes[row], end);
        else recorder.context.dropped(tooLongReason(maxLength!));
      }
    }
    return spills.map((spill, at) => ({ ...spill.write(newFile()), group: groups[at].index }));
  },
};
