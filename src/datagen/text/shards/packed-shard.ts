// Opens one of a text job's shards, with a packer in front of it if the problem asks for one.
import { shardFormat } from "../../../formats/formats.js";
import { schemaOf } from "../../../problem/definition.js";
import type { Attempt } from "../../job/stage.js";
import { layoutOf } from "../../publish/layouts.js";
import { openShard, type OpenShard } from "../../work/shard-writer.js";
import { BestFitPacker } from "../packing/best-fit-packer.js";
import { ConcatPacker, type StreamShare } from "../packing/concat-packer.js";
import type { PackOutput, Packer } from "../packing/packer.js";
import { Tensor2TensorPacker } from "../packing/t2t-packer.js";
import type { Shard } from "./shard-groups.js";

interface ShardOrder {
  shard: Shard;
  vocabSize: number | undefined;
  /** It is given if the packing is "concat". */
  share?: StreamShare;
}

export function openPackedShard(attempt: Attempt, { shard, vocabSize, share }: ShardOrder): OpenShard {
  const { definition, options } = attempt.job.spec;
  const { packedLength, packedSpacing, packing } = definition.settings;
  const place = { ...shard, split: layoutOf(definition).splitName(shard.split) };
  const schema = schemaOf(definition, vocabSize);
  const sink = openShard(attempt, place, schema);
  if (!packedLength) return sink;

  const output: PackOutput = {
    sink,
    schema: { ...schema, packedLength },
    isBare: shardFormat(definition.format).hasBarePacks ?? false,
    maxRecordBytes: options.maxRecordBytes,
    tallies: attempt.recorder.log.tallies,
  };
  let packer: Packer;
  if (share) packer = new ConcatPacker(output, share);
  else packer = packing === "best_fit" ? new BestFitPacker(output) : new Tensor2TensorPacker(output, packedSpacing);
  return {
    add: (source, start, end) => packer.add(source, start, end),
    finish() {
      packer.finish();
      return sink.finish();
    },
    discard: () => sink.discard(),
  };
}
