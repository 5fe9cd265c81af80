// What happens to a problem's example when it is read: its own `preprocessExample`, and then the limits on length.
import type { NdArray } from "../../features/tensors/nd-array.js";
import { isList, isNdArray, toNdArray } from "../../features/tensors/nd-array.js";
import { isRecord, mapValues } from "../../features/tensors/tensor-info.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import type { StoredDataset } from "../open/stored-dataset.js";
import type { ReadingHparams, ReadingMode } from "../../manifest/reading.js";

type Example = Record<string, unknown>;

/** A class is a list of one, as in Tensor2Tensor. A kept column stays as it is. */
function asLists(example: Example, { features }: StoredDataset): Example {
  return mapValues(example, (value, name) => {
    if (features.get(name)?.kind === "class") return [value];
    return isNdArray(value)
      ? Array.from(value.data as ArrayLike<unknown>, (item) =>
          typeof item === "bigint" && Number.isSafeInteger(Number(item)) ? Number(item) : item,
        )
      : value;
  });
}

function dtypeOf(values: ArrayLike<unknown>): NdArray["dtype"] {
  const items = Array.from(values);
  if (items.some((item) => typeof item === "string")) return "string";
  const isFloat = values instanceof Float32Array || items.some((item) => !Number.isInteger(Number(item)));
  return isFloat ? "float32" : "int32";
}

/** A feature keeps the type that it was stored with. */
function asArrays(result: unknown, before: Example, { features }: StoredDataset): Example {
  if (!isRecord(result))
    throw new UsageError(`it must return an example, or a list of examples, not ${showValue(result)}`);
  return mapValues(result as Example, (value, name) => {
    if (!isList(value) || features.get(name)?.columnType) return value;
    if (features.get(name)?.kind === "class" && value.length === 1) return value[0];
    const stored = before[name];
    return toNdArray(value, isNdArray(stored) ? stored.dtype : dtypeOf(value), [null]);
  });
}

function cut(example: Example, names: string[], length: number): Example {
  if (length === 0) return example;
  return mapValues(example, (value, name) =>
    names.includes(name) && isNdArray(value) && value.shape[0] > length
      ? { ...value, shape: [length], data: value.data.slice(0, length) }
      : value,
  );
}

/** The examples that each stored one is read as, or undefined if it is read as it is. */
export function preprocessing(
  dataset: StoredDataset,
  mode: ReadingMode,
  hparams: ReadingHparams,
): ((example: unknown) => Example[]) | undefined {
  const { preprocessExample, isPacked, connector, name } = dataset;
  const { maxInputSeqLength, maxTargetSeqLength } = hparams;
  const isCut = maxInputSeqLength > 0 || maxTargetSeqLength > 0;
  if (isCut && (isPacked || connector)) {
    const reason = isPacked ? "its examples are packs" : "it is no text problem";
    throw new UsageError(`max_input_seq_length and max_target_seq_length cannot cut ${name}, since ${reason}.`);
  }
  if (!preprocessExample && !isCut) return undefined;
  const shortened = (example: Example): Example =>
    cut(cut(example, ["inputs"], maxInputSeqLength), ["targets", LOSS_MASK], maxTargetSeqLength);
  if (!preprocessExample) return (example) => [shortened(example as Example)];
  return (example) =>
    preprocessExample(asLists(example as Example, dataset), mode, hparams, (result) =>
      shortened(asArrays(result, example as Example, dataset)),
    );
}
