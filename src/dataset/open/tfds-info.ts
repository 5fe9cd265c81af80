// dataset_info.json, as old and new versions of TensorFlow Datasets write it. It is protobuf's JSON: 64-bit numbers are
// strings, and an empty value is left out.
import { basename } from "node:path";
import { TFDS_FORMATS } from "../../formats/formats.js";
import { DatasetError } from "../../manifest/errors.js";
import { DATASET_INFO_FILE } from "../../manifest/file-names.js";
import { errorMessage } from "../../support/errors.js";
import { readStoredText } from "../../storage/files.js";
import { showValue } from "../../support/format.js";
import { aString, holds, listOf, mapOf, objectWith, optional, type Check } from "../../support/shape.js";
import { joinPath } from "../../storage/paths.js";

/** A feature's name, or a tuple or an object of such. */
export type SupervisedKey = string | readonly SupervisedKey[] | { readonly [name: string]: SupervisedKey };

interface KeyNest {
  featureKey?: string;
  tuple?: { items?: KeyNest[] };
  dict?: { dict?: Record<string, KeyNest> };
}

interface SplitJson {
  name: string;
  shardLengths?: (string | number)[];
  numShards?: string | number;
  filepathTemplate?: string;
}

export interface TfdsInfo {
  name: string;
  version: string;
  configName?: string;
  description?: string;
  citation?: string;
  location?: { urls?: string[] };
  redistributionInfo?: { license?: string };
  supervisedKeys?: KeyNest & { input?: string; output?: string };
  disableShuffling?: boolean;
  fileFormat?: string;
  alternativeFileFormats?: string[];
  features?: unknown;
  splits?: SplitJson[];
}

const DEFAULT_TEMPLATE = "{DATASET}-{SPLIT}.{FILEFORMAT}-{SHARD_X_OF_Y}";
const MOST_SHARDS = 1_000_000;

const text = optional(aString);
const countUpTo = (most: number): Check =>
  holds((value) => typeof value !== "object" && /^\d+$/.test(String(value)) && Number(value) <= most);
const aKeyNest: Check = (value, path) =>
  objectWith({
    featureKey: text,
    input: text,
    output: text,
    tuple: optional(objectWith({ items: optional(listOf(aKeyNest)) })),
    dict: optional(objectWith({ dict: optional(mapOf(aKeyNest)) })),
  })(value, path);

const checkInfo = objectWith({
  name: aString,
  version: text,
  configName: text,
  description: text,
  citation: text,
  location: optional(objectWith({ urls: optional(listOf(aString)) })),
  redistributionInfo: optional(objectWith({ license: text })),
  supervisedKeys: optional(aKeyNest),
  fileFormat: text,
  alternativeFileFormats: optional(listOf(aString)),
  splits: optional(
    listOf(
      objectWith({
        name: aString,
        shardLengths: optional(listOf(countUpTo(Number.MAX_SAFE_INTEGER))),
        numShards: optional(countUpTo(MOST_SHARDS)),
        filepathTemplate: text,
      }),
    ),
  ),
});

function damaged(folder: string, why: string): DatasetError {
  return new DatasetError(
    `${joinPath(folder, DATASET_INFO_FILE)} is damaged: ${why}. Restore it, or prepare the data again.`,
  );
}

export function readTfdsInfo(folder: string): TfdsInfo {
  const json = readStoredText(joinPath(folder, DATASET_INFO_FILE));
  if (json === undefined)
    throw new DatasetError(
      `${folder} has no ${DATASET_INFO_FILE}. Name the folder of one version, such as mnist/3.0.1.`,
    );
  let value: unknown;
  try {
    value = JSON.parse(json.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw damaged(folder, errorMessage(error));
  }
  const misfit = checkInfo(value, "info");
  if (misfit !== undefined) throw damaged(folder, `${misfit} is missing or wrong`);
  const info = value as TfdsInfo;
  return { ...info, version: info.version ?? basename(folder) };
}

export const fullName = ({ name, configName }: TfdsInfo): string => (configName ? `${name}/${configName}` : name);

/** The format to read a folder in. One that has been converted has several, and then TFRecord comes first. */
export function fileFormatOf(folder: string, info: TfdsInfo): (typeof TFDS_FORMATS)[number] {
  const stored = [info.fileFormat || "tfrecord", ...(info.alternativeFileFormats ?? [])];
  const found = TFDS_FORMATS.find(({ fileFormat }) => stored.includes(fileFormat));
  if (found) return found;
  throw new DatasetError(
    `${folder} holds files in the format ${showValue(info.fileFormat)}, which cannot be read. ` +
      'Prepare it again with file_format="tfrecord", "array_record" or "parquet".',
  );
}

/** The oldest files give only the number of shards. */
export function shardFiles(folder: string, info: TfdsInfo, split: SplitJson): { file: string; examples?: number }[] {
  const { fileFormat } = fileFormatOf(folder, info);
  const total = split.shardLengths?.length || Number(split.numShards ?? 0);
  const digits = (value: number): string => String(value).padStart(Math.max(5, String(total).length), "0");
  return Array.from({ length: total }, (_, index) => {
    const values = new Map([
      ["DATASET", info.name],
      ["SPLIT", split.name],
      ["FILEFORMAT", fileFormat],
      ["SHARD_INDEX", digits(index)],
      ["NUM_SHARDS", digits(total)],
      ["SHARD_X_OF_Y", `${digits(index)}-of-${digits(total)}`],
    ]);
    const file = (split.filepathTemplate || DEFAULT_TEMPLATE).replace(/\{(\w*)\}/g, (variable, name: string) => {
      if (!values.has(name)) throw damaged(folder, `a filepathTemplate has the unknown part ${variable}`);
      return values.get(name)!;
    });
    if (file.includes("\0") || file.split(/[\\/]/).includes(".."))
      throw damaged(folder, `the shard ${showValue(file)} is outside the folder`);
    const stated = split.shardLengths?.[index];
    return { file, examples: stated === undefined ? undefined : Number(stated) };
  });
}

function keyOf({ featureKey, tuple, dict }: KeyNest): SupervisedKey {
  if (tuple) return (tuple.items ?? []).map(keyOf);
  if (dict) return Object.fromEntries(Object.entries(dict.dict ?? {}).map(([name, nest]) => [name, keyOf(nest)]));
  return featureKey ?? "";
}

export function supervisedKeysOf({ supervisedKeys: keys }: TfdsInfo): readonly SupervisedKey[] | undefined {
  if (keys?.tuple?.items?.length) return keys.tuple.items.map(keyOf);
  return keys?.input && keys.output ? [keys.input, keys.output] : undefined;
}
