// Writes and reads single shards, with no pipeline around them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ExampleBatch } from "../../src/formats/example-batch.js";
import type { Schema, ShardFormat } from "../../src/formats/shard-format.js";
import { FeatureHead, WorkRecordWriter, typeForIds } from "../../src/formats/work-records.js";
import { ByteBuffer } from "../../src/records/byte-buffer.js";
import type { Example, Feature } from "../../src/records/example.js";

export const ints = (...values: (number | bigint)[]): Feature => ({ kind: "int64", values });
export const texts = (...values: string[]): Feature => ({
  kind: "bytes",
  values: values.map((value) => Buffer.from(value)),
});

export function schemaWith(features: Schema["features"], more: Partial<Schema> = {}): Schema {
  return { features, vocabSize: 50_257, packedLength: undefined, ...more };
}

/** As in the pipeline, the ids of texts are plain numbers in the work records, unless `asProtobuf` is set. */
export function writeShard(
  format: ShardFormat,
  schema: Schema,
  examples: Example[],
  stem: string,
  { batchLength = 1000, asProtobuf = false } = {},
): string[] {
  const buffers = format.extensions.map(() => new ByteBuffer());
  const files = buffers.map((buffer) => ({
    get length() {
      return buffer.length;
    },
    write: (bytes: Uint8Array) => buffer.append(bytes),
  }));
  const encoder = format.encoder(files, schema);
  const batch = new ExampleBatch();
  const record = new ByteBuffer();
  const writer = new WorkRecordWriter(record);
  for (const [index, example] of examples.entries()) {
    record.length = 0;
    writer.begin();
    for (const [name, feature] of Object.entries(example)) {
      if (asProtobuf || schema.features[name]?.type !== "text") {
        writer.putFeatures({ [name]: feature });
        continue;
      }
      writer.beginFeature(new FeatureHead(name, typeForIds(schema.vocabSize)));
      writer.putIds(Int32Array.from(feature.values as number[]));
      writer.endFeature();
    }
    batch.add(record, 0, writer.end());
    if (batch.count < batchLength && index < examples.length - 1) continue;
    encoder.write(batch);
    batch.clear();
  }
  encoder.finish?.();
  return format.extensions.map((extension, at) => {
    writeFileSync(join(stem + extension), buffers[at].contents());
    return stem + extension;
  });
}

export function readShard(format: ShardFormat, schema: Schema, paths: string[], skip = 0) {
  const scan = format.scan(paths, schema, { skip });
  const examples: Example[] = [];
  for (;;) {
    const next = scan.next();
    if (next.done) return { examples, count: next.value };
    examples.push(next.value.parse());
  }
}

/** Values that compare quickly, whatever class their bytes have. */
export function plain(examples: Example[]): string[] {
  const shown = (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : String(value));
  return examples.map((example) =>
    Object.keys(example)
      .sort()
      .map(
        (name) => `${name} ${example[name].kind} [${example[name].values.map(shown)}] ${example[name].values.length}`,
      )
      .join("; "),
  );
}
