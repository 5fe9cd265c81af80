// Opens one of a text job's shards, with a packer and an objective in front of it if the problem asks for them.
import { shardFormat } from "../../../formats/formats.js";
import { schemaOf } from "../../../problem/definition.js";
import type { SettledVocabulary } from "../../job/pipeline.js";
import type { Attempt } from "../../job/stage.js";
import { layoutOf } from "../../publish/layouts.js";
import { openShard, type OpenShard } from "../../work/shard-writer.js";
import { PairMaker } from "../objectives/pair-maker.js";
import { BestFitPacker } from "../packing/best-fit-packer.js";
import { ConcatPacker, type StreamShare } from "../packing/concat-packer.js";
import type { PackOutput, Packer } from "../packing/packer.js";
import { Tensor2TensorPacker } from "../packing/t2t-packer.js";
import type { Shard } from "./shard-groups.js";

interface ShardOrder {
  shard: Shard;
  vocabulary: SettledVocabulary | undefined;
  /** It is given if the packing is "concat". */
  share?: StreamShare;
}

/** `shard`, with `front` taking the records first. */
function behind(front: Packer, shard: OpenShard): OpenShard {
  return {
    add: (source, start, end) => front.add(source, start, end),
    finish() {
      front.finish();
      return shard.finish();
    },
    discard: () => shard.discard(),
  };
}

export function openPackedShard(attempt: Attempt, order: ShardOrder): OpenShard {
  const { job } = attempt;
  const shard = openWithPacker(attempt, order);
  return job.spec.definition.settings.objective
    ? behind(new PairMaker(job, order.vocabulary!, order.shard, shard), shard)
    : shard;
}

function openWithPacker(attempt: Attempt, { shard, vocabulary, share }: ShardOrder): OpenShard {
  const { definition, options } = attempt.job.spec;
  const { packedLength, packedSpacing, packing } = definition.settings;
  const place = { ...shard, split: layoutOf(definition).splitName(shard.split) };
  const schema = schemaOf(definition, vocabulary?.info.size);
  const sink = openShard(attempt, place, schema);
  if (!packedLength || definition.mixture?.packs) return sink;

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
  return behind(packer, sink);
}
