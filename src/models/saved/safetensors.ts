// Named float32 arrays in the safetensors format: the header's length as uint64 LE, the header as JSON, the values.
import type { NamedArrays } from "../network/weights.js";

const LENGTH_BYTES = 8;

type Header = Record<string, { dtype: "F32"; shape: number[]; data_offsets: [number, number] }>;

/** The file's content, in pieces that share the arrays' memory. */
export function toSafetensors(arrays: NamedArrays): Uint8Array[] {
  const entries: [string, Header[string]][] = [];
  let offset = 0;
  for (const [name, { shape, values }] of arrays) {
    entries.push([name, { dtype: "F32", shape, data_offsets: [offset, offset + values.byteLength] }]);
    offset += values.byteLength;
  }
  const header: Header = Object.fromEntries(entries);
  const json = JSON.stringify(header);
  // Spaces align the values.
  const head = Buffer.alloc(LENGTH_BYTES + Math.ceil(Buffer.byteLength(json) / 8) * 8, " ");
  head.writeBigUInt64LE(BigInt(head.length - LENGTH_BYTES));
  head.write(json, LENGTH_BYTES);
  const bodies = [...arrays.values()].map(
    ({ values }) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  );
  return [head, ...bodies];
}

/** `content` is what {@link toSafetensors} gave, as its checksum has shown. */
export function fromSafetensors(content: Buffer): NamedArrays {
  const start = LENGTH_BYTES + Number(content.readBigUInt64LE());
  const header = JSON.parse(content.toString("utf8", LENGTH_BYTES, start)) as Header;
  return new Map(
    Object.entries(header).map(([name, { shape, data_offsets: offsets }]) => {
      const bytes = new Uint8Array(content.subarray(start + offsets[0], start + offsets[1]));
      return [name, { shape, values: new Float32Array(bytes.buffer) }];
    }),
  );
}
