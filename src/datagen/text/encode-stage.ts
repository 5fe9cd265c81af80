// Chunks to work records, dealt over the shards. A unit writes a spill file for each group of shards that it feeds.
import type { ByteBuffer } from "../../records/byte-buffer.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { scaled } from "../job/thread-memory.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { runsOfSizes } from "../work/runs.js";
import { SpillWriter } from "../work/spill-file.js";
import { readPieceChunk, readRecordChunk, type ChunkInfo } from "./chunks/chunk.js";
import { recordBuffer } from "./chunks/chunk-writer.js";
import { releasePieceTable } from "./chunks/pieces.js";
import { LateDrops } from "./cleaning/late-drops.js";
import { droppedRows } from "./dedupe-stage.js";
import { encodePieceChunk, encodeWholeTexts } from "./examples/encoding.js";
import { reasonFor, stepFor, type NoRecord, type RowSet } from "./examples/rows.js";
import { generateStage } from "./generate-stage.js";
import { targetsOf } from "./packing/packer.js";
import { callsOf } from "./plan.js";
import { readStage } from "./read-stage.js";
import { isOneStream, type GroupSpill } from "./shards/ordered-spills.js";
import { shardGroupsOf } from "./shards/shard-groups.js";
import { holdOutOf } from "./splits/hold-out.js";
import { HELD_SPLITS } from "./splits/marks.js";
import { settledVocabulary, tokenizerOf } from "./vocab-stage.js";
import { withPlacesInCall } from "./read/file-ranges.js";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { keepsWholeTexts } from "./chunks/whole-texts.js";
import { appendWithKinds, kindsToMend } from "./read/feature-kinds.js";
import type { JobTokenizer } from "./vocabulary/feature-tokenizers.js";

const LARGEST_UNIT_WEIGHT = 2 ** 25;

const chunksOf = (job: Job): ChunkInfo[] => [...job.results(readStage), ...job.results(generateStage)].flat();

/** Appends a chunk's records to `out`, and returns each row's size, or a `NoRecord`. */
function appendRecords(
  job: Job,
  tokenizer: JobTokenizer | undefined,
  chunk: ChunkInfo,
  rows: RowSet,
  out: ByteBuffer,
): Int32Array {
  if (chunk.form === "pieces") {
    const encode = keepsWholeTexts(job) ? encodeWholeTexts : encodePieceChunk;
    return encode(job, tokenizer as Tokenizer, readPieceChunk(job, chunk.file), rows, out);
  }
  const { sizes, records } = readRecordChunk(job, chunk.file);
  const { encodesItself, name } = job.spec.definition;
  const kinds = encodesItself ? job.shared("kinds", () => kindsToMend(job.logBefore(encodeStage), name)) : {};
  if (Object.keys(kinds).length > 0) return appendWithKinds(records, kinds, out);
  out.append(records);
  return sizes;
}

export const encodeStage: Stage<ChunkInfo[], GroupSpill[]> = {
  name: "encode",

  plan(job) {
    const all = withPlacesInCall(job, chunksOf(job));
    const largest = scaled(job.spec.options, LARGEST_UNIT_WEIGHT);
    const weigh = ({ weight }: ChunkInfo): number => weight;
    return callsOf(job).flatMap(({ forExamples }, index) => {
      const chunks = forExamples ? all.filter(({ call }) => call === index) : [];
      return inGroups(chunks, weigh, evenShare(sum(chunks, weigh), job.spec.options.workers, 1, largest));
    });
  },

  staysWithProblem: ([{ form }], job) => form === "pieces" && settledVocabulary(job)?.isOwnObject === true,

  async run(chunks, attempt) {
    const { job, recorder, newFile, made } = attempt;
    const tokenizer = chunks[0].form === "pieces" ? await tokenizerOf(attempt) : undefined;
    const { definition } = job.spec;
    const { settings } = definition;
    releasePieceTable(job);
    const records = recordBuffer(job);
    records.reserve(sum(chunks, ({ weight }) => weight));
    const targets = shardGroupsOf(definition)
      .filter(({ fedBy }) => fedBy === callsOf(job)[chunks[0].call].split)
      .map(({ index, shards }) => {
        const segments = settings.shuffle === false ? 1 : shards.length;
        return { group: index, split: shards[0].split, spill: new SpillWriter(segments, records), ids: 0 };
      });
    const heldTargets = HELD_SPLITS.map((held) => targets.find(({ split }) => split === held)!);
    const holdOut = holdOutOf(job, () => chunksOf(job));
    const countsIds = isOneStream(settings);

    for (const chunk of chunks) {
      const dropped = droppedRows(job, chunk);
      const splits = holdOut.splitsOf(chunk, dropped);
      const lateDrops = new LateDrops({ job, recorder, made }, chunk);
      let end = records.length;
      const sizes = appendRecords(
        job,
        tokenizer,
        chunk,
        { place: chunk.place, dropped, tallies: recorder.log.tallies },
        records,
      );
      const needsEachRow = splits !== undefined || countsIds || dropped.includes(1);
      const all = needsEachRow ? undefined : runsOfSizes(end, sizes);
      if (all) {
        targets[0].spill.addAll(all);
        continue;
      }
      for (let row = 0; row < chunk.rows; row++) {
        const start = end;
        end += Math.max(0, sizes[row]);
        if (dropped[row]) continue;
        if (end === start) {
          const cause = sizes[row] as NoRecord;
          lateDrops.add({ row, step: stepFor(cause), reason: reasonFor(cause, settings.maxLength) });
          continue;
        }
        const target = splits ? heldTargets[splits[row]] : targets[0];
        target.spill.add(start, end);
        if (countsIds) target.ids += targetsOf(records, start).length;
      }
      lateDrops.save();
    }
    return targets.map(({ spill, group, ids }) => ({ ...spill.write(newFile()), group, ids }));
  },
};
