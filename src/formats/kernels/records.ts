// Turns work records into `tf.Example`s, in AssemblyScript. ../work-records.ts has the layout of the input, and
// ../../records/example.ts that of the output. A test holds the bytes equal to those of the writer in JavaScript.
import { Column, Growing } from "../../../encoders/kernels/memory";

export { allocate } from "../../../encoders/kernels/memory";
export { setFeatures, setFraming, writeTextRecords } from "./text-records";

const UINT16 = 0;
const INT32 = 1;
const FLOAT32 = 2;
const PROTOBUF = 3;

const HEADER_BYTES = 12;
/** The tags of the length-delimited fields number 1, 2 and 3. */
const FIRST = 0x0a;
const SECOND = 0x12;
const THIRD = 0x1a;
/** Room for a TFRecord's framing, the outermost field's header, and a store that runs over. */
const SPARE_BYTES = 64;

/** The header of a work record's feature. Its name and its values follow. */
@unmanaged
class Feature {
  valueBytes: i32;
  typeAndName: u32;

  @inline get type(): i32 {
    return this.typeAndName & 0xff;
  }

  @inline get nameBytes(): i32 {
    return this.typeAndName >> 8;
  }

  @inline get name(): usize {
    return changetype<usize>(this) + offsetof<Feature>();
  }

  @inline get values(): usize {
    return this.name + ((this.nameBytes + 3) & ~3);
  }

  @inline get end(): usize {
    return this.values + ((this.valueBytes + 3) & ~3);
  }
}

const out = Growing.empty<u8>();
/** For each feature of the record in hand, the size of its values on the wire. */
const wireSizes = Growing.empty<i32>();

function maskedCrc32c(table: Column<u32>, start: usize, end: usize): u32 {
  let crc: u32 = -1;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    const low = crc ^ load<u32>(at);
    const high = load<u32>(at, 4);
    crc =
      table[0x300 | (high & 0xff)] ^
      table[0x200 | ((high >> 8) & 0xff)] ^
      table[0x100 | ((high >> 16) & 0xff)] ^
      table[high >> 24] ^
      (table[0x700 | (low & 0xff)] ^ table[0x600 | ((low >> 8) & 0xff)]) ^
      (table[0x500 | ((low >> 16) & 0xff)] ^ table[0x400 | (low >> 24)]);
  }
  for (; at < end; at++) crc = (crc >> 8) ^ table[(crc ^ load<u8>(at)) & 0xff];
  return rotr<u32>(~crc, 15) + 0xa282ead8;
}

function varintLength(value: i32): i32 {
  return (38 - clz(value | 1)) / 7;
}

/** The size of a length-delimited field with this much in it. */
function fieldSize(length: i32): i32 {
  return 1 + varintLength(length) + length;
}

function putVarint(at: usize, value: i32): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(at++, value | 0x80);
  store<u8>(at, value);
  return at + 1;
}

function putFieldStart(at: usize, tag: i32, length: i32): usize {
  store<u8>(at, tag);
  return putVarint(at + 1, length);
}

function wireSizeOfValues(feature: Feature): i32 {
  const end = feature.values + feature.valueBytes;
  let size = 0;
  if (feature.type == UINT16) {
    for (let at = feature.values; at < end; at += 2) {
      const id = <i32>load<u16>(at);
      size += 1 + <i32>(id >= 0x80) + <i32>(id >= 0x4000);
    }
  } else if (feature.type == INT32) {
    for (let at = feature.values; at < end; at += 4) size += varintLength(load<i32>(at));
  } else {
    size = feature.valueBytes;
  }
  return size;
}

/** The lengths of ids are as good as random, so this has no branch. It writes up to 3 bytes too many. */
function putShortVarints(at: usize, values: usize, end: usize): usize {
  for (let from = values; from < end; from += 2) {
    const id = <i32>load<u16>(from);
    const hasSecond = <i32>(id >= 0x80);
    const hasThird = <i32>(id >= 0x4000);
    const groups = (id & 0x7f) | ((id << 1) & 0x7f00) | ((id << 2) & 0x30000);
    store<i32>(at, groups | (hasSecond << 7) | (hasThird << 15));
    at += 1 + hasSecond + hasThird;
  }
  return at;
}

function putValues(at: usize, feature: Feature): usize {
  const end = feature.values + feature.valueBytes;
  if (feature.type == UINT16) return putShortVarints(at, feature.values, end);
  if (feature.type == INT32) {
    for (let from = feature.values; from < end; from += 4) at = putVarint(at, load<i32>(from));
    return at;
  }
  memory.copy(at, feature.values, feature.valueBytes);
  return at + feature.valueBytes;
}

function listSize(wireSize: i32): i32 {
  return wireSize == 0 ? 0 : fieldSize(wireSize);
}

function entrySize(feature: Feature, wireSize: i32): i32 {
  return fieldSize(feature.nameBytes) + fieldSize(fieldSize(listSize(wireSize)));
}

function putEntry(at: usize, feature: Feature, wireSize: i32): usize {
  const list = listSize(wireSize);
  at = putFieldStart(at, FIRST, entrySize(feature, wireSize));
  at = putFieldStart(at, FIRST, feature.nameBytes);
  for (let i = 0; i < feature.nameBytes; i += 8) store<u64>(at + i, load<u64>(feature.name + i));
  at = putFieldStart(at + feature.nameBytes, SECOND, fieldSize(list));
  at = putFieldStart(at, feature.type == FLOAT32 ? SECOND : THIRD, list);
  return wireSize == 0 ? at : putValues(putFieldStart(at, FIRST, wireSize), feature);
}

/** The size of a record's map entries. It notes each feature's in `wireSizes`. */
function measure(record: usize, end: usize): i32 {
  let size = 0;
  let index = 0;
  for (let at = record + 4; at < end; at = changetype<Feature>(at).end) {
    const feature = changetype<Feature>(at);
    const wireSize = wireSizeOfValues(feature);
    wireSizes.reserve(index + 1)[index] = wireSize;
    index++;
    size += feature.type == PROTOBUF ? wireSize : fieldSize(entrySize(feature, wireSize));
  }
  return size;
}

function putExample(at: usize, record: usize, end: usize, size: i32): usize {
  at = putFieldStart(at, FIRST, size);
  let index = 0;
  for (let from = record + 4; from < end; from = changetype<Feature>(from).end) {
    const feature = changetype<Feature>(from);
    at = feature.type == PROTOBUF ? putValues(at, feature) : putEntry(at, feature, wireSizes.items[index]);
    index++;
  }
  return at;
}

/**
 * Converts `count` records, and returns the address of the results, which lie end to end. `ends` gets where each one
 * ends. With a `crcTable`, each is framed as a TFRecord.
 */
export function toProtobuf(records: usize, count: i32, ends: Column<i32>, crcTable: Column<u32>): usize {
  let length = 0;
  let record = records;
  for (let index = 0; index < count; index++) {
    const recordEnd = record + load<u32>(record);
    const size = measure(record, recordEnd);
    const start = changetype<usize>(out.reserve(length + size + SPARE_BYTES).from(length));
    const payload = crcTable.isAbsent ? start : start + HEADER_BYTES;
    let end = putExample(payload, record, recordEnd, size);
    if (!crcTable.isAbsent) {
      store<u64>(start, end - payload);
      store<u32>(start, maskedCrc32c(crcTable, start, start + 8), 8);
      store<u32>(end, maskedCrc32c(crcTable, payload, end));
      end += 4;
    }
    length += <i32>(end - start);
    ends[index] = length;
    record = recordEnd;
  }
  return changetype<usize>(out.items);
}
