// Checks all of a stored dataset, and goes on after a fault.
import { DatasetError } from "../../manifest/errors.js";
import { RecordError } from "../../records/framing.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { T2TError, errorCode, errorMessage } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { examineDataset, type OpenOptions } from "../open/open.js";
import {
  assertUnchanged,
  countFault,
  examplesOf,
  hasChanged,
  hashFault,
  isPresent,
  placed,
  replacedError,
  shardRecords,
  sizeFault,
} from "../read/shards.js";
import type { StoredDataset, StoredShard } from "../open/stored-dataset.js";
import { RemoteError } from "../../storage/remote/error.js";

/** A wrong vocabulary spoils every record, and the first few say it all. */
const BAD_RECORDS_LISTED = 3;

export interface Finding {
  file?: string;
  /** Where in the file the damage, or the damaged record, starts. */
  offset?: number;
  message: string;
}

export interface Verdict {
  problem: string;
  ok: boolean;
  /** What could be read. A pack is one record. */
  splits: Record<string, { shards: number; records: number }>;
  faults: Finding[];
  /** What was assumed, or could not be checked. */
  notes: string[];
}

/** Anything but a fault of the data or of the disk is a bug, and is thrown on. */
function findingOf(error: unknown, file?: string): Finding {
  // An outage says nothing about the data.
  if (error instanceof RemoteError || (!(error instanceof T2TError) && !errorCode(error))) throw error;
  const offset = error instanceof RecordError ? error.place?.offset : undefined;
  return {
    file,
    offset,
    message: error instanceof T2TError || !file ? errorMessage(error) : `${file}: ${errorMessage(error)}`,
  };
}

function checkShard(
  dataset: StoredDataset,
  shard: StoredShard,
  options: RecordReadOptions,
): { records: number; errors: unknown[] } {
  const errors: unknown[] = [];
  let records = 0;
  let badRecords = 0;
  try {
    for (const record of shardRecords(dataset, shard, options)) {
      records++;
      try {
        for (const example of examplesOf(dataset, record, shard.path)) dataset.connector?.fromExample(example);
      } catch (error) {
        const fault = error instanceof RecordError ? error : placed(error, { file: shard.path, offset: record.offset });
        if (++badRecords <= BAD_RECORDS_LISTED) errors.push(fault);
      }
    }
    const mismatch = sizeFault(shard) ?? countFault(shard, records) ?? hashFault(shard);
    assertUnchanged(dataset, shard);
    if (mismatch) errors.push(mismatch);
  } catch (error) {
    errors.push(error);
  }
  const unlisted = badRecords - BAD_RECORDS_LISTED;
  if (unlisted > 0) errors.push(new DatasetError(`${shard.path} has ${plural(unlisted, "more bad record")}.`));
  return { records, errors };
}

/** Checks every record's checksums and ids, and all that the dataset says of its files. */
export function verifyDataset(
  dataDir: string,
  problem: string,
  options: OpenOptions & RecordReadOptions = {},
): Verdict {
  let dataset: StoredDataset;
  try {
    dataset = examineDataset(dataDir, problem, options);
  } catch (error) {
    return { problem, ok: false, splits: {}, faults: [findingOf(error)], notes: [] };
  }
  const faults = dataset.faults.map(({ error, file }) => findingOf(error, file));
  const splits: Verdict["splits"] = {};
  for (const { name, shards } of dataset.splits) {
    const present = shards.filter(isPresent);
    splits[name] = { shards: present.length, records: 0 };
    for (const shard of present) {
      const { records, errors } = checkShard(dataset, shard, options);
      if (hasChanged(shard)) {
        const replaced = findingOf(replacedError(problem, dataset.folder), shard.path);
        return { problem, ok: false, splits, faults: [...faults, replaced], notes: dataset.notes };
      }
      splits[name].records += records;
      faults.push(...errors.map((error) => findingOf(error, shard.path)));
    }
  }
  const isUncounted = dataset.splits.some(({ shards }) => shards.some(({ examples }) => examples === undefined));
  const limits = isUncounted ? ["There is no manifest, so a shard that lost whole records at its end would pass."] : [];
  return { problem, ok: faults.length === 0, splits, faults, notes: [...dataset.notes, ...limits] };
}
