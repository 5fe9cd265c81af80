// The option `fileFormat` of a builder's `downloadAndPrepare`.
import { fileFormatOf, readTfdsInfo } from "../dataset/open/tfds-info.js";
import { TFDS_FORMATS, type FormatName } from "../formats/formats.js";
import { DatasetError } from "../manifest/errors.js";
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";

/** Our name for the format to write `folder` in. `isKept` says that it holds TensorFlow Datasets' data, which stays. */
export function chooseFormat(folder: string, asked: string | undefined, isKept: boolean): FormatName | undefined {
  if (asked === undefined) return storedFormat(folder);
  const name = TFDS_FORMATS.find(({ fileFormat }) => fileFormat === asked)?.name;
  if (name === undefined)
    throw new UsageError(`fileFormat is "tfrecord", "array_record" or "parquet", not ${showValue(asked)}.`);
  if (!isKept) return name;
  const { fileFormat, alternativeFileFormats = [] } = readTfdsInfo(folder);
  if ([fileFormat || "tfrecord", ...alternativeFileFormats].includes(asked)) return name;
  throw new DatasetError(
    `${folder} was written by TensorFlow Datasets, and not as ${asked}. Pass force: true to replace it.`,
  );
}

function storedFormat(folder: string): FormatName | undefined {
  try {
    return fileFormatOf(folder, readTfdsInfo(folder)).name;
  } catch (error) {
    // There is no data, or none that could be read.
    if (error instanceof DatasetError) return undefined;
    throw error;
  }
}
