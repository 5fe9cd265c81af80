// Megatron-LM's indexed dataset. Each example is a document of one sequence. All numbers are little-endian.
//
//   .bin:  the ids, as uint16 if the vocabulary allows it, and else as int32
//   .idx:  "MMIDIDX\0\0", version 1 (u64), the code of the ids' type (u8), n sequences (u64), n + 1 (u64),
//          each sequence's length (i32), each sequence's byte offset (i64),
//          and each document's first sequence, which here gives 0 to n (i64)
import { IntList } from "../../../encoders/core/growing.js";
import { withWindows, type FileWindow } from "../file-window.js";
import { IMPORT_PATH, sortedPaths } from "../python.js";
import type { OutputFile, Schema, ShardFormat, StoredExample } from "../shard-format.js";
import { bytesPerId, sequenceRefusal, storedSequence, uint64s, writeSequences } from "./sequence.js";

const MAGIC = "MMIDIDX\0\0";
const TYPE_CODES = { 2: 8, 4: 4 };
const COUNT_AT = 18;
const HEADER_BYTES = 34;
const NUMBERS_IN_A_WRITE = 2 ** 16;

export const megatronFormat: ShardFormat = {
  extensions: [".bin", ".idx"],
  hasBarePacks: true,
  refusal: sequenceRefusal,

  encoder([ids, index], schema) {
    const lengths = new IntList();
    return {
      write(batch) {
        const starts = writeSequences(batch, schema, ids);
        for (let row = 0; row < batch.count; row++) lengths.push(starts[row + 1] - starts[row]);
      },
      finish: () => writeIndex(index, lengths.view(), schema),
    };
  },

  // The index is read in two places at once.
  scan: ([ids, index], schema, options) =>
    withWindows([ids, index, index], options, (...files) => scanSequences(files, schema, options.skip ?? 0)),

  // Megatron cannot map an empty file.
  python: ({ shards }) => ({
    imports: [IMPORT_PATH, "from megatron.core.datasets.indexed_dataset import IndexedDataset"],
    lines: [
      `paths = [p for p in ${sortedPaths(`${shards}.bin`)} if p.stat().st_size]`,
      'shards = [IndexedDataset(str(p.with_suffix(""))) for p in paths]',
    ],
  }),
};

function headerOf(count: number, schema: Schema): Buffer {
  const version = uint64s(1, () => 1);
  const counts = uint64s(2, (index) => count + index);
  return Buffer.concat([Buffer.from(MAGIC), version, Buffer.of(TYPE_CODES[bytesPerId(schema)]), counts]);
}

function writeIndex(file: OutputFile, lengths: Int32Array, schema: Schema): void {
  const writeNumbers = (count: number, valueAt: (index: number) => number): void => {
    for (let first = 0; first < count; first += NUMBERS_IN_A_WRITE)
      file.write(uint64s(Math.min(NUMBERS_IN_A_WRITE, count - first), (index) => valueAt(first + index)));
  };
  file.write(headerOf(lengths.length, schema));
  file.write(new Uint8Array(lengths.buffer, lengths.byteOffset, lengths.byteLength));
  const width = bytesPerId(schema);
  let offset = 0;
  writeNumbers(lengths.length, (index) => {
    if (index > 0) offset += lengths[index - 1] * width;
    return offset;
  });
  writeNumbers(lengths.length + 1, (index) => index);
}

function* scanSequences(
  [ids, lengths, offsets]: FileWindow[],
  schema: Schema,
  skip: number,
): Generator<StoredExample, number> {
  const header = lengths.read(0, HEADER_BYTES);
  const count = lengths.uint64(COUNT_AT);
  if (!header.equals(headerOf(count, schema)) || lengths.size !== HEADER_BYTES + 20 * count + 8)
    throw lengths.damaged("its header does not fit its size or the vocabulary", 0);
  const offsetPlace = (index: number): number => HEADER_BYTES + 4 * count + 8 * index;
  const offsetOf = (index: number): number => (index < count ? offsets.uint64(offsetPlace(index)) : ids.size);
  if (offsetOf(0) !== 0) throw ids.damaged(`${offsets.path} does not list its first ids`, 0);
  for (let index = skip; index < count; index++) {
    const length = lengths.read(HEADER_BYTES + 4 * index, 4).readUInt32LE();
    const offset = offsetOf(index);
    if (offset + length * bytesPerId(schema) !== offsetOf(index + 1)) {
      const problem = `a sequence does not end where ${offsets.path} says. One of the two is damaged or cut short.`;
      throw ids.fault(problem, Math.min(offset, ids.size));
    }
    yield storedSequence(ids, offset, length, schema);
  }
  return count;
}
