// ArrayRecord: a Riegeli file of `tf.Example`s with an index, for random access. Its chunks are:
//
//   the examples, here one in each chunk, as Grain wants them
//   the footer: a record that describes the file, then one for each chunk { 1: offset, 2: bytes, 3: records }
//   the postscript, alone in the last block: three copies of { 1: the footer's offset, 2: a magic number }
import { IntList } from "../../../encoders/core/growing.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { parseExample } from "../../records/example-parser.js";
import { WIRE_VARINT, tag } from "../../records/example.js";
import type { ExampleBatch } from "../example-batch.js";
import { withWindows, type FileWindow } from "../file-window.js";
import { IMPORT_PATH, sortedPaths } from "../python.js";
import type { OutputFile, ShardEncoder, ShardFormat, StoredExample } from "../shard-format.js";
import { ChunkReader, VarintReader } from "./chunk-reader.js";
import { ChunkWriter, putLongVarint } from "./chunk-writer.js";
import { BLOCK_BYTES } from "./riegeli.js";

const VERSION = 1;
/** Readers look up the size of a group here. With these options, array_record's own writer gives the same bytes. */
const WRITER_OPTIONS = "group_size:1,transpose:false,pad_to_block_boundary:false,uncompressed,max_parallelism:1";
/** Field 2 of the postscript, which is 0x71930e704fdae05e. */
const MAGIC_FIELD = Buffer.from("10dec0ebfe84cec3c971", "hex");

export const arrayRecordFormat: ShardFormat = {
  extensions: [".array_record"],
  hasChecksums: true,
  holdsAnyFeature: true,

  encoder: ([file]) => new ArrayRecordEncoder(file),

  scan: (paths, _schema, options) => withWindows(paths, options, (file) => scanChunks(file, options.skip ?? 0)),

  python: ({ shards }) => ({
    imports: [IMPORT_PATH, "import grain"],
    lines: [
      `paths = [str(p) for p in ${sortedPaths(`${shards}.array_record`)}]`,
      "records = grain.MapDataset.source(grain.sources.ArrayRecordDataSource(paths))  # serialized tf.Examples",
    ],
  }),
};

/** Appends protobuf fields of whole numbers, numbered from 1. */
function putNumberFields(out: ByteBuffer, ...values: number[]): void {
  for (let index = 0; index < values.length; index++) {
    putLongVarint(out, tag(index + 1, WIRE_VARINT));
    putLongVarint(out, values[index]);
  }
}

function delimitedField(field: number, bytes: Uint8Array): Buffer {
  const head = new ByteBuffer();
  putLongVarint(head, tag(field));
  putLongVarint(head, bytes.length);
  return Buffer.concat([head.contents(), bytes]);
}

class ArrayRecordEncoder implements ShardEncoder {
  exampleBytes = 0;
  private readonly chunks: ChunkWriter;
  /** The footer's records, and their lengths. The first length is that of the description, which comes last. */
  private readonly index = new ByteBuffer();
  private readonly indexLengths = new IntList();

  constructor(file: OutputFile) {
    this.chunks = new ChunkWriter(file);
    this.indexLengths.push(0);
  }

  write(batch: ExampleBatch): void {
    const { chunks, index } = this;
    const { bytes, ends } = batch.protobufs("bare");
    let start = 0;
    for (const end of ends) {
      const entryStart = index.length;
      putNumberFields(index, chunks.position, end - start, 1);
      this.indexLengths.push(index.length - entryStart);
      chunks.writeRecords(bytes.subarray(start, end), [end - start]);
      start = end;
    }
    this.exampleBytes += bytes.length;
    chunks.flush();
  }

  finish(): void {
    const { chunks } = this;
    const lengths = this.indexLengths.view();
    const counts = new ByteBuffer();
    putNumberFields(counts, VERSION, lengths.length - 1, lengths.length - 1);
    const options = delimitedField(4, Buffer.from(WRITER_OPTIONS));
    const description = delimitedField(1, Buffer.concat([counts.contents(), options]));
    lengths[0] = description.length;

    const postscript = new ByteBuffer();
    putNumberFields(postscript, chunks.position);
    postscript.append(MAGIC_FIELD);
    const copies = [postscript.contents(), postscript.contents(), postscript.contents()];

    chunks.writeRecords(Buffer.concat([description, this.index.contents()]), lengths);
    chunks.padToBlock();
    chunks.writeRecords(
      Buffer.concat(copies),
      copies.map(({ length }) => length),
    );
    chunks.padToBlock();
    chunks.flush();
  }
}

function footerOffset(file: FileWindow, reader: ChunkReader): number {
  const lastBlock = file.size - BLOCK_BYTES;
  if (lastBlock <= 0 || lastBlock % BLOCK_BYTES !== 0)
    throw file.fault("the file does not end as an ArrayRecord file does. It was cut short, or is damaged.", file.size);
  const [postscript = new Uint8Array(0)] = reader.recordsOf(reader.chunkAt(lastBlock));
  const fields = new VarintReader(postscript);
  const isOffset = fields.next() === tag(1, WIRE_VARINT);
  const offset = fields.next();
  if (isOffset && offset < lastBlock && MAGIC_FIELD.equals(fields.rest())) return offset;
  throw file.damaged("the last block does not say where the index is", lastBlock);
}

function* scanChunks(file: FileWindow, skip: number): Generator<StoredExample, number> {
  const reader = new ChunkReader(file);
  const end = footerOffset(file, reader);
  let count = 0;
  let offset = 0;
  while (offset < end) {
    const chunk = reader.chunkAt(offset);
    const skipped = Math.max(0, skip - count);
    for (const payload of skipped < chunk.records ? reader.recordsOf(chunk).slice(skipped) : [])
      yield { offset, bytes: payload.length, parse: () => parseExample(payload) };
    count += chunk.records;
    offset = chunk.end;
  }
  // We have no use for the index, but other readers fail if it is damaged.
  if (skip === 0) reader.recordsOf(reader.chunkAt(end));
  return count;
}
