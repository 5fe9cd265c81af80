// Writes one shard to the staging folder, in the job's format.
import { createHash } from "node:crypto";
import { closeSync, openSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { ExampleBatch } from "../../formats/example-batch.js";
import { shardFormat } from "../../formats/formats.js";
import type { OutputFile, Schema, ShardEncoder } from "../../formats/shard-format.js";
import type { StoredFile } from "../../manifest/manifest.js";
import type { Feature } from "../../records/example.js";
import { namingFile, renameOver, temporaryPathFor, writeAll } from "../../support/files.js";
import type { WrittenShard } from "../job/pipeline.js";
import type { Attempt } from "../job/stage.js";
import { layoutOf, type ShardPlace } from "../publish/layouts.js";
import type { RecordSink } from "./runs.js";

/** A batch of this size stays in the processor's cache while it is converted, hashed and written. */
const BATCH_BYTES = 2 ** 18;

/** A file that appears under its name only when it is whole. */
class StagedFile implements OutputFile {
  length = 0;
  private readonly hash = createHash("sha256");
  private readonly draft: string;
  private descriptor: number | undefined;

  constructor(private readonly path: string) {
    this.draft = temporaryPathFor(path);
    this.descriptor = openSync(this.draft, "w");
  }

  write(bytes: Uint8Array): void {
    this.hash.update(bytes);
    namingFile(this.draft, () => writeAll(this.descriptor!, bytes));
    this.length += bytes.length;
  }

  keep(): StoredFile {
    this.close();
    renameOver(this.draft, this.path);
    return { file: basename(this.path), bytes: this.length, sha256: this.hash.digest("hex") };
  }

  discard(): void {
    this.close();
    rmSync(this.draft, { force: true });
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

type FeatureKinds = Map<string, Feature["kind"] | null>;

/** An empty list does not tell its feature's kind. */
function noteKinds(batch: ExampleBatch, kinds: FeatureKinds): void {
  for (const example of batch.examples())
    for (const [name, { kind, values }] of Object.entries(example))
      kinds.set(name, kinds.get(name) ?? (values.length > 0 ? kind : null));
}

/** A shard that is being written. It takes its examples in order, and must be either finished or discarded. */
export interface OpenShard extends RecordSink {
  finish(): WrittenShard;
  discard(): void;
}

export function openShard(attempt: Attempt, place: Omit<ShardPlace, "dataset">, schema: Schema): OpenShard {
  const { job } = attempt;
  const { definition } = job.spec;
  const format = shardFormat(definition.format, definition.layout);
  const files: StagedFile[] = [];
  const discard = (): void => files.forEach((file) => file.discard());
  let encoder: ShardEncoder;
  try {
    for (const extension of format.extensions) {
      const name = layoutOf(definition).shardFile({ ...place, dataset: definition.home.name }, extension);
      attempt.made(join(job.stagingDir, name));
      files.push(new StagedFile(join(job.stagingDir, name)));
    }
    encoder = format.encoder(files, schema);
  } catch (error) {
    discard();
    throw error;
  }

  // A batch has buffers that are worth using again, but a thread may have several shards open.
  const spareBatches = job.once("spare example batches", (): ExampleBatch[] => []);
  const batch = spareBatches.pop() ?? new ExampleBatch();
  batch.clear();
  let examples = 0;
  const isTfds = definition.layout === "tfds";
  // A builder states its features, and so does a text problem unless it encodes its samples itself.
  const hasUnstatedFeatures = isTfds && definition.pipeline === "text" && definition.encodesItself;
  const featureKinds: FeatureKinds = new Map();
  const flush = (): void => {
    if (batch.count > 0) encoder.write(batch);
    if (hasUnstatedFeatures) noteKinds(batch, featureKinds);
    examples += batch.count;
    batch.clear();
  };
  return {
    add(source, start, end) {
      batch.add(source, start, end);
      if (batch.bytes >= BATCH_BYTES) flush();
    },
    addAll(source, records) {
      for (let next = 0; next < records.starts.length;) {
        next = batch.fill(source, records, next, BATCH_BYTES);
        if (batch.bytes >= BATCH_BYTES) flush();
      }
    },
    finish() {
      flush();
      encoder.finish?.();
      spareBatches.push(batch);
      const [{ file, bytes, sha256 }, ...others] = files.map((each) => each.keep());
      const otherFiles = others.length > 0 ? others : undefined;
      const forTfds = isTfds ? { exampleBytes: encoder.exampleBytes!, featureKinds: [...featureKinds] } : undefined;
      return { split: place.split, file, examples, bytes, sha256, otherFiles, forTfds };
    },
    discard,
  };
}

/** `fill` adds the shard's examples to the sink, in order. */
export function fillShard(shard: OpenShard, fill: (sink: RecordSink) => void): WrittenShard {
  try {
    fill(shard);
    return shard.finish();
  } catch (error) {
    shard.discard();
    throw error;
  }
}
