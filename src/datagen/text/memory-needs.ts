// What the stages of a text job take beyond the usual, so that a run can start fewer threads for them. The figures
// are measured ones, rounded up. They decide nothing about the output.
import { statSync } from "node:fs";
import { bytesHeldFor } from "../../sources/ranges/ranges.js";
import type { Job } from "../job/job.js";
import type { AnyStage } from "../job/stage.js";
import { extraForText, type MemoryNeeds } from "../job/thread-memory.js";
import { sum } from "../job/unit-sizes.js";
import { gatheredFile } from "./cleaning/job-steps.js";
import { countStage } from "./count-stage.js";
import { likelyTrainingMemory } from "./counts/fitting.js";
import { generateStage } from "./generate-stage.js";
import { callsOf, textSpec } from "./plan.js";
import { readStage } from "./read-stage.js";
import type { RangeUnit } from "./read/file-ranges.js";
import { streamStage } from "./stream-stage.js";

/** The cache of pieces in encoders/published, when it is full. */
const PIECE_CACHE_BYTES = 60e6;
const BYTES_FOR_A_BYTE_OF_A_TOKENIZER = 12;
const BYTES_FOR_A_GATHERED_BYTE = 3;
/** A window of examples to pack, and a group of rows to write. The output depends on both, so they cannot shrink. */
const BEST_FIT_BYTES = 120e6;
const PARQUET_BYTES = 80e6;

const sizeOf = (path: string): number => statSync(path).size;

/** The tokenizer and the steps, which each thread that reads samples loads. */
function forReading(job: Job): number {
  const { readyVocabulary, gathered } = textSpec(job).plan;
  const tokenizerBytes = sum(readyVocabulary?.paths ?? [], sizeOf);
  const tokenizer = tokenizerBytes > 0 ? PIECE_CACHE_BYTES + BYTES_FOR_A_BYTE_OF_A_TOKENIZER * tokenizerBytes : 0;
  const gatheredBytes = sum(Object.keys(gathered), (step) => sizeOf(gatheredFile(job.folder, Number(step))));
  return tokenizer + BYTES_FOR_A_GATHERED_BYTE * gatheredBytes;
}

function forWriting({ spec: { definition } }: Job): number {
  const packing = definition.settings.packing === "best_fit" ? BEST_FIT_BYTES : 0;
  return packing + (definition.format === "parquet" ? PARQUET_BYTES : 0);
}

function forRanges(job: Job, ranges: RangeUnit[]): number[] {
  const held = ({ call, cut, range }: RangeUnit): number => bytesHeldFor(callsOf(job)[call].files!.cuts[cut], range);
  return ranges.map((unit) => extraForText(job.spec.options, held(unit)));
}

/** A chunk is heavy if it has a very long sample, and that sample is heavy in each later stage too. */
function forChunks(job: Job, stage: AnyStage): number[] {
  const earlier = job.stages.slice(0, job.stages.indexOf(stage));
  const chunks = [readStage, generateStage].flatMap((each) => (earlier.includes(each) ? job.results(each).flat() : []));
  return chunks.map(({ weight }) => extraForText(job.spec.options, weight));
}

export function memoryNeeds(job: Job, stage: AnyStage): MemoryNeeds {
  switch (stage.name) {
    case "stream": {
      const ranges = job.units(streamStage).flatMap((unit) => unit.ranges);
      return { eachThread: forReading(job) + forWriting(job), heavyUnits: forRanges(job, ranges) };
    }
    case "read": {
      const ranges = job.units(readStage).filter((unit) => unit.kind === "range");
      return { eachThread: forReading(job), heavyUnits: forRanges(job, ranges) };
    }
    case "vocab": {
      const building = likelyTrainingMemory(job.results(countStage).flat(), job.spec.options.maxMemory);
      return { eachThread: 0, heavyUnits: job.units(stage).map(() => building) };
    }
    case "count":
    case "encode":
      return { eachThread: 0, heavyUnits: forChunks(job, stage) };
    case "shuffle":
    case "write":
      return { eachThread: forWriting(job), heavyUnits: forChunks(job, stage) };
    default:
      return { eachThread: 0, heavyUnits: [] };
  }
}
