// Where the examples of a stored mixture came from.
import { DatasetSplit } from "../../manifest/constants.js";
import { UsageError } from "../../support/errors.js";
import { formatCount, showValue } from "../../support/format.js";
import type { StoredDataset, StoredSplit } from "../open/stored-dataset.js";
import { statedRecords } from "../read/shards.js";
import { MixtureOrder } from "./order.js";

/** Where an example of a mixture came from. */
export interface ExampleOrigin {
  /** The name of the part. */
  part: string;
  /** The example's place in the part's own split, from 0, with the part's shards in the order of their names. */
  example: number;
}

/** Undefined unless the dataset is a mixture, and each of its records is one of a part's. */
export function originsOf(
  { name, mixture }: StoredDataset,
  split: StoredSplit,
): ((position: number) => ExampleOrigin) | undefined {
  if (!mixture || mixture.isPacked) return undefined;
  const kind = Object.values(DatasetSplit).find((each) => each === split.name || split.aliases?.includes(each))!;
  const order = new MixtureOrder(mixture, kind);
  const size = statedRecords(split)!;
  return (position) => {
    if (!Number.isInteger(position) || position < 0 || position >= size) {
      throw new UsageError(
        `The ${split.name} split of ${name} has the positions 0 to ${formatCount(size - 1)}, not ${showValue(position)}.`,
      );
    }
    const { part, example } = order.at(position);
    return { part: mixture.parts[part].name, example };
  };
}
