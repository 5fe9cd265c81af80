//   const { info, asDataset } = builderFromDirectory("data/mnist/3.0.1");
//   for await (const { image, label } of asDataset({ split: "test[:10%]" })) ...
import { DatasetError } from "../../manifest/errors.js";
import { exists } from "../../storage/files.js";
import { absolutePath } from "../../storage/paths.js";
import { asDataset, type AnyExample, type AsDatasetOptions, type DatasetsFor } from "./as-dataset.js";
import { describeDataset, type DatasetInfo } from "./info.js";
import { datasetNames, openDataset } from "../open/open.js";
import { listed } from "../open/shard-sets.js";
import type { StoredDataset } from "../open/stored-dataset.js";
import { assertInPlace } from "../open/tfds-folders.js";

export type { AnyExample, AsDatasetOptions, DatasetInfo, DatasetsFor };

/** Data on disk. `T` is the type of an example, and `Keys` that of the supervised keys, such as `["text", "label"]`. */
export interface PreparedDataset<T = AnyExample, Keys = unknown> {
  /** Its features, splits and description. */
  readonly info: DatasetInfo;
  /** Reads the split or splits in `options.split`, or else all of them, by name. */
  asDataset<const Options extends AsDatasetOptions = Record<never, never>>(
    options?: Options,
  ): DatasetsFor<T, Options, Keys>;
}

export function prepared<T = AnyExample, Keys = unknown>(
  dataset: StoredDataset,
  maxRecordBytes?: number,
): PreparedDataset<T, Keys> {
  const info = describeDataset(dataset, { maxRecordBytes });
  return { info, asDataset: (options) => asDataset(dataset, info, options ?? {}) as never };
}

/**
 * Opens prepared data without the code that made it. `folder` is that of one version, such as `mnist/3.0.1`, or any
 * folder that holds just one dataset.
 */
export function builderFromDirectory<T = AnyExample, Keys = unknown>(folder: string): PreparedDataset<T, Keys> {
  const path = absolutePath(folder);
  assertInPlace(path);
  const names = datasetNames(path);
  if (names.length === 1) {
    const dataset = openDataset(path, names[0]);
    if (dataset.preprocessedBy)
      dataset.notes.push("These are the stored examples. load applies the problem's preprocessExample.");
    return prepared(dataset);
  }
  const found = names.length === 0 ? "holds no dataset" : `holds several datasets (${listed(names)})`;
  throw new DatasetError(
    `${path} ${exists(path) ? found : "does not exist"}. Name the folder of one version, such as mnist/3.0.1.`,
  );
}
