// Writes one of a text job's shards, with a packer in front of it if the problem asks for one.
import { shardFormat } from "../../../formats/formats.js";
import { schemaOf } from "../../../problem/definition.js";
import type { WrittenShard } from "../../job/pipeline.js";
import type { Attempt } from "../../job/stage.js";
import { layoutOf } from "../../publish/layouts.js";
import { writeShard, type RecordSink } from "../../work/shard-writer.js";
import { BestFitPacker } from "../packing/best-fit-packer.js";
import { ConcatPacker, type StreamShare } from "../packing/concat-packer.js";
import type { PackOutput, Packer } from "../packing/packer.js";
import { Tensor2TensorPacker } from "../packing/t2t-packer.js";
import { settledVocabulary } from "../vocab-stage.js";
import type { Shard } from "./shard-groups.js";

/** `share` is given if the packing is "concat". */
export function writePackedShard(
  attempt: Attempt,
  shard: Shard,
  fill: (sink: RecordSink) => void,
  share?: StreamShare,
): WrittenShard {
  const { definition, options } = attempt.job.spec;
  const { packedLength, packedSpacing, packing } = definition.settings;
  const place = { ...shard, split: layoutOf(definition).splitName(shard.split) };
  const schema = schemaOf(definition, settledVocabulary(attempt.job)?.info.size);
  const packerFor = (output: PackOutput): Packer => {
    if (share) return new ConcatPacker(output, share);
    return packing === "best_fit" ? new BestFitPacker(output) : new Tensor2TensorPacker(output, packedSpacing);
  };
  return writeShard(attempt, place, schema, (sink) => {
    if (!packedLength) return fill(sink);
    const packer = packerFor({
      sink,
      schema: { ...schema, packedLength },
      isBare: shardFormat(definition.format).hasBarePacks ?? false,
      maxRecordBytes: options.maxRecordBytes,
      tallies: attempt.recorder.log.tallies,
    });
    fill(packer);
    packer.finish();
  });
}
