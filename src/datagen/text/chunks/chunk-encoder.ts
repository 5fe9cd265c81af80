// A chunk's samples as records. Each distinct token is encoded once, to the varints that go on the wire. Whatever else a
// feature holds (a label, a prefix, the end of a sequence) is made a token too.
import { FIRST_BYTE_ID } from "../../../../encoders/t2t/byte-text-encoder.js";
import { VocabularyError } from "../../../../encoders/core/errors.js";
import { IntList } from "../../../../encoders/core/growing.js";
import { Segmenter } from "../../../../encoders/t2t/subword/segmenter.js";
import { SubwordTextEncoder } from "../../../../encoders/t2t/subword/subword-text-encoder.js";
import { EOS_ID, type TextEncoder } from "../../../../encoders/core/text-encoder.js";
import { tokenize } from "../../../../encoders/core/word-edges.js";
import { decodeUtf8 } from "../../../../encoders/core/utf8.js";
import { VocabType } from "../../../manifest/constants.js";
import { SampleError } from "../../../problem/errors.js";
import { CONCAT_TOKEN, type Field } from "../../../problem/fields.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { Codes, ColumnWriter, type TokenColumn } from "../../../records/column-writer.js";
import { putFloat, putInt64 } from "../../../records/example-writer.js";
import { tooLong } from "../../../records/record-reader.js";
import type { Job } from "../../job/job.js";
import type { Chunk } from "./chunk.js";
import type { ChunkInfo } from "./chunk-writer.js";

// Kept from chunk to chunk, since fresh memory is slow to touch.
const codes = new Codes();
let writer: ColumnWriter | undefined;

/** Appends the records of a chunk's samples to `out`. Returns each one's size, which is 0 if it is over `maxLength`. */
export function encodeChunk(
  chunk: Chunk,
  info: ChunkInfo,
  job: Job,
  encoder: TextEncoder | undefined,
  out: ByteBuffer,
): Float64Array {
  const { definition, options } = job.spec;
  if (definition.encodesItself) {
    out.append(chunk.bytes);
    return Float64Array.from({ length: info.rows }, (_, row) => chunk.cellStarts[row + 1] - chunk.cellStarts[row]);
  }
  const refusal = (row: number, field: string | undefined, problem: string): SampleError =>
    new SampleError({ ...info.place, sample: info.place.sample + row }, field, problem);
  const maker = new ColumnMaker(chunk, info.rows, job, encoder!);
  const columns = definition.fields.map((field, index) => maker.columnOf(field, index));
  for (let row = 0; maker.failures.size > 0 && row < info.rows; row++) {
    for (const [index, { tokens, starts, stride }] of columns.entries()) {
      const failed = tokens
        .subarray(starts[row * stride], starts[row * stride + 1])
        .find((token) => maker.failures.has(token));
      if (failed !== undefined) throw refusal(row, definition.fields[index].key, maker.failures.get(failed)!.message);
    }
  }
  const limits = { mostValues: definition.settings.maxLength ?? Infinity, mostBytes: options.maxRecordBytes };
  const sizes = (writer ??= new ColumnWriter()).write(columns, codes, info.rows, limits, out);
  for (let row = 0; row < sizes.length; row++)
    if (sizes[row] < 0) throw refusal(row, undefined, tooLong(-sizes[row], limits.mostBytes));
  return sizes;
}

class ColumnMaker {
  /** Tokens that cannot be encoded. That is an error only where one is used as it stands. */
  readonly failures = new Map<number, VocabularyError>();
  private readonly holdsBytes: boolean;
  private readonly stream: Int32Array;

  constructor(
    private readonly chunk: Chunk,
    private readonly rows: number,
    private readonly job: Job,
    private readonly encoder: TextEncoder,
  ) {
    this.holdsBytes = job.spec.definition.vocabulary?.vocabType === VocabType.CHARACTER;
    this.stream = this.holdsBytes ? new Int32Array(chunk.bytes) : chunk.stream;
    codes.clear();
    if (this.holdsBytes) for (let byte = 0; byte < 256; byte++) this.tokenFor(() => [byte + FIRST_BYTE_ID]);
    else if (encoder instanceof SubwordTextEncoder) this.encodeSubwords(encoder);
    else
      for (let token = 0; token < chunk.counts.length; token++) this.tokenFor(() => encoder.encode(this.textOf(token)));
  }

  /** The texts of a sample come before its numbers, so a text field's index is its cell's. */
  columnOf(field: Field, index: number): TokenColumn {
    const { cellStarts, rowStarts } = this.chunk;
    const isText = field.type === "text" || field.type === "texts";
    const lastToken = this.tokenFor(() => (isText ? [EOS_ID] : []));
    const column = { name: field.name, kind: field.type === "real" ? "float" : "int64", lastToken } as const;
    if (field.type === "text" && field.prefix === "")
      return { ...column, tokens: this.stream, starts: cellStarts.subarray(index), stride: rowStarts[1] };
    const [tokens, starts] = [new IntList(), new Int32Array(this.rows + 1)];
    const putRow = this.rowMaker(field, index, tokens);
    for (let row = 0; row < this.rows; row++) {
      putRow(row);
      starts[row + 1] = tokens.length;
    }
    return { ...column, tokens: tokens.view(), starts, stride: 1 };
  }

  private rowMaker(field: Field, index: number, out: IntList): (row: number) => void {
    const { stream } = this;
    const { cellStarts, rowStarts, numbers } = this.chunk;
    const putStream = (at: number, end: number): void => {
      for (const tokens = out.reserve(end - at); at < end; at++) tokens[out.length++] = stream[at];
    };
    const made = new Map<number, number>();
    const putOnce = (key: number, encode: () => number[]): void => {
      if (!made.has(key)) made.set(key, this.tokenFor(encode));
      out.push(made.get(key)!);
    };
    switch (field.type) {
      case "class":
        return (row) => putOnce(numbers[row], () => [numbers[row]]);
      case "real":
        return (row) => {
          for (let i = 0; i < field.length; i++) putFloat(codes.bytes, numbers[row * field.length + i]);
          out.push(codes.close());
        };
      case "texts":
        return (row) => {
          for (let cell = rowStarts[row]; cell < rowStarts[row + 1]; cell++) {
            if (cell > rowStarts[row]) putOnce(0, () => this.encoder.encode(CONCAT_TOKEN).slice(0, 1));
            putStream(cellStarts[cell], cellStarts[cell + 1]);
          }
        };
      case "text":
        return (row) => {
          let at = cellStarts[rowStarts[row] + index];
          const end = cellStarts[rowStarts[row] + index + 1];
          const first = at < end && !this.holdsBytes ? stream[at++] : -1;
          putOnce(2 * first + Number(at < end), () => this.encodeOpening(field.prefix, first, at < end));
          putStream(at, end);
        };
    }
  }

  private textOf(token: number): string {
    const { bytes, offsets } = this.chunk;
    return decodeUtf8(bytes, offsets[token], offsets[token + 1]);
  }

  /** A new token, for the ids that `encode` gives. */
  private tokenFor(encode: () => number[]): number {
    try {
      for (const id of encode()) putInt64(codes.bytes, id);
    } catch (error) {
      if (!(error instanceof VocabularyError)) throw error;
      this.failures.set(codes.starts.length - 1, error);
    }
    return codes.close();
  }

  private encodeSubwords({ subtokens }: SubwordTextEncoder): void {
    const { ids, starts } = this.job.once("segmenter", () => new Segmenter(subtokens)).encodeTokens(this.chunk);
    for (let token = 0; token + 1 < starts.length; token++)
      this.tokenFor(() => [...ids.subarray(starts[token], starts[token + 1])]);
  }

  /** A prefix can join the text's first token, or turn it into a space between words. The other tokens stay. */
  private encodeOpening(prefix: string, first: number, moreFollows: boolean): number[] {
    if (first < 0) return this.encoder.encode(prefix);
    const opening = prefix + this.textOf(first);
    return this.encoder.encode(moreFollows && tokenize(opening).at(-1) === " " ? opening.slice(0, -1) : opening);
  }
}
