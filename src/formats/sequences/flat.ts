// Nothing but ids, for `numpy.memmap`. All numbers are little-endian.
//
//   .bin:   the ids, as uint16 if the vocabulary allows it, and else as uint32
//   .ends:  for each example, the number of ids up to its end (uint64)
import { withWindows, type FileWindow } from "../file-window.js";
import { IMPORT_PATH, sortedPaths } from "../python.js";
import type { Schema, ShardFormat, StoredExample } from "../shard-format.js";
import { bytesPerId, sequenceRefusal, storedSequence, uint64s, writeSequences } from "./sequence.js";

const END_BYTES = 8;

export const flatFormat: ShardFormat = {
  extensions: [".bin", ".ends"],
  hasBarePacks: true,
  refusal: sequenceRefusal,

  encoder: ([ids, ends], schema) => ({
    write(batch) {
      const idsBefore = ids.length / bytesPerId(schema);
      const starts = writeSequences(batch, schema, ids);
      ends.write(uint64s(batch.count, (row) => idsBefore + starts[row + 1]));
    },
  }),

  scan: (paths, schema, options) =>
    withWindows(paths, options, (ids, ends) => scanFlat(ids, ends, schema, options.skip ?? 0)),

  // NumPy cannot map an empty file.
  python: ({ schema, shards }) => ({
    imports: [IMPORT_PATH, "import numpy as np"],
    lines: [
      `paths = [p for p in ${sortedPaths(`${shards}.bin`)} if p.stat().st_size]`,
      `shards = [np.memmap(p, dtype=np.uint${8 * bytesPerId(schema)}, mode="r") for p in paths]`,
    ],
  }),
};

function* scanFlat(ids: FileWindow, ends: FileWindow, schema: Schema, skip: number): Generator<StoredExample, number> {
  const width = bytesPerId(schema);
  const count = Math.ceil(ends.size / END_BYTES);
  const idsBefore = (index: number): number => (index === 0 ? 0 : ends.uint64((index - 1) * END_BYTES));
  const total = idsBefore(count) * width;
  if (total !== ids.size)
    throw ids.damaged(`its size is not the one that ${ends.path} gives`, Math.min(total, ids.size));
  let start = idsBefore(Math.min(skip, count));
  for (let index = skip; index < count; index++) {
    const end = idsBefore(index + 1);
    if (end < start || end * width > total) throw ends.damaged("an example's end is out of order", index * END_BYTES);
    yield storedSequence(ids, start * width, end - start, schema);
    start = end;
  }
  return count;
}
