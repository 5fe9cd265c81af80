// A dataset with no manifest, as Tensor2Tensor leaves one. What its features mean is guessed from its first records.
import { isUtf8 } from "node:buffer";
import { joinPath } from "../../storage/paths.js";
import { FIRST_BYTE_ID } from "../../../encoders/t2t/byte-text-encoder.js";
import { VocabularyError } from "../../../encoders/core/errors.js";
import { EOS_ID } from "../../../encoders/core/text-encoder.js";
import { parseShardName } from "../../manifest/file-names.js";
import { VocabType } from "../../manifest/constants.js";
import type { Example, Feature } from "../../records/example.js";
import { RecordError } from "../../records/framing.js";
import { scanShard } from "../read/shards.js";
import { errorCode } from "../../support/errors.js";
import { RAW_VIEW, REAL_VIEW, classView, textView } from "./feature-views.js";
import { isPack, unpack } from "./packing.js";
import { PLAIN_TFRECORDS, listed, splitsByName, type Place } from "./shard-sets.js";
import type { Fault, FeatureView, StoredDataset } from "./stored-dataset.js";
import { openVocabulary } from "../../tokenizers/open-vocabulary.js";
import { loadStoredTokenizer, type StoredVocabulary } from "../../tokenizers/stored.js";

const SAMPLED_RECORDS = 200;
const SAMPLED_BYTES = 2 ** 22;
const TEXT_NAMES = ["inputs", "context", "targets"];

const examplesIn = (record: Example): Example[] => (isPack(record) ? unpack(record) : [record]);

export function fromShards(place: Place): StoredDataset {
  const { splits, faults } = splitsByName(place);
  const records = firstRecords({ ...PLAIN_TFRECORDS, splits });
  const isPacked = records.some(isPack);
  const examples = records.flatMap(examplesIn);
  const columns = TEXT_NAMES.map((name) => ({ name, column: examples.flatMap((example) => example[name] ?? []) }));
  const texts = columns.filter(({ column }) => looksLikeText(column, isPacked || place.vocabFile !== undefined));

  const notes: string[] = [];
  const vocabulary =
    texts.length > 0
      ? findVocabulary(
          place,
          texts.flatMap(({ column }) => column),
          notes,
          faults,
        )
      : undefined;
  const features = new Map<string, FeatureView>();
  for (const entry of columns.filter(({ column }) => column.length > 0)) {
    const { name, column } = entry;
    if (texts.includes(entry)) features.set(name, textView(vocabulary?.tokenizer));
    else features.set(name, name === "targets" && texts.length > 0 ? viewOfTargets(column) : RAW_VIEW);
  }
  const { problem: name, folder } = place;
  return {
    ...PLAIN_TFRECORDS,
    name,
    folder,
    splits,
    features,
    vocabulary,
    isPacked,
    dropped: {},
    notes,
    faults,
    unpack: examplesIn,
  };
}

/** What targets that are no text stand for, given that the inputs are. */
function viewOfTargets(column: Feature[]): FeatureView {
  if (column.every(({ kind }) => kind === "float")) return REAL_VIEW;
  return column.every(({ kind, values }) => kind === "int64" && values.length === 1) ? classView() : RAW_VIEW;
}

export function firstRecords(dataset: Pick<StoredDataset, "format" | "schema" | "splits">): Example[] {
  const records: Example[] = [];
  let bytes = 0;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards)) {
    try {
      for (const record of scanShard(dataset, shard)) {
        records.push(record.parse());
        bytes += record.bytes;
        if (records.length === SAMPLED_RECORDS || bytes > SAMPLED_BYTES) return records;
      }
    } catch (error) {
      // Reading the shard proper reports it.
      if (!(error instanceof RecordError) && !errorCode(error)) throw error;
    }
  }
  return records;
}

/** Text ends in the end-of-sequence id, unless it was cut into lengths. */
function looksLikeText(column: Feature[], mayBeCut: boolean): boolean {
  const isIds = column.every(({ kind }) => kind === "int64") && column.some(({ values }) => values.length > 1);
  return isIds && (mayBeCut || column.every(({ values }) => values.at(-1) === EOS_ID));
}

/** A small subword vocabulary has ids below 258 too, but its commonest ones would be control characters. */
function looksLikeBytes({ values }: Feature): boolean {
  const bytes = (values as number[]).filter((id) => id !== EOS_ID).map((id) => Number(id) - FIRST_BYTE_ID);
  const isPrintable = (byte: number): boolean => (byte >= 0x20 && byte < 256) || [0x09, 0x0a, 0x0d].includes(byte);
  return bytes.every(isPrintable) && (values.at(-1) !== EOS_ID || isUtf8(Uint8Array.from(bytes)));
}

function findVocabulary(
  place: Place,
  texts: Feature[],
  notes: string[],
  faults: Fault[],
): StoredVocabulary | undefined {
  if (place.vocabFile !== undefined) return openVocabulary(place.vocabFile);
  const { folder, entries, problem } = place;
  const all = entries.filter((name) => name.startsWith("vocab."));
  const own = all.filter((name) => name.replace(/\.(\d+\.subwords|tokens)$/, "") === `vocab.${problem}`);
  if (own.length === 0 && texts.every(looksLikeBytes)) {
    notes.push("There is no vocabulary file, and the ids read as UTF-8 bytes, so they are decoded as that.");
    const info = { type: VocabType.CHARACTER, size: FIRST_BYTE_ID + 256 };
    return { ...info, tokenizer: loadStoredTokenizer(info, []) };
  }
  const isAlone = entries.every((name) => (parseShardName(name)?.problem ?? problem) === problem);
  const candidates = own.length === 0 && isAlone ? all : own;
  if (candidates.length !== 1) {
    const found =
      all.length > 0
        ? `It is unclear which vocabulary is ${problem}'s (${listed(own.length > 0 ? own : all)})`
        : "No vocabulary was found";
    notes.push(`${found}, so ids are neither decoded nor checked. Name it with --vocab=FILE.`);
    return undefined;
  }
  if (own.length === 0) notes.push(`Taking ${candidates[0]}, the only vocabulary here. --vocab=FILE names another.`);
  const file = joinPath(folder, candidates[0]);
  try {
    return openVocabulary(file);
  } catch (error) {
    if (!(error instanceof VocabularyError)) throw error;
    return void faults.push({ file, error });
  }
}
