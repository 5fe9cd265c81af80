// A Dataset as a tf.data.Dataset. A tensor is made only when it is asked for, and belongs to whoever asked.
import type { Tensor, TensorContainer } from "@tensorflow/tfjs";
import { isTuple, stack, type ElementSpec } from "../dataset/operators/batches.js";
import { whole, type Operator } from "../dataset/operators/operator.js";
import type { TfDataset, TfDatasetOptions } from "../dataset/operators/tf-adapter.js";
import { isFloat, isTextual } from "../features/tensors/dtypes.js";
import { FeatureError, mapItems } from "../features/errors.js";
import { mapNamed } from "../features/connectors/features-dict.js";
import { isNdArray, type NdArray } from "../features/tensors/nd-array.js";
import { isRecord } from "../features/tensors/tensor-info.js";
import type { TensorFlow } from "./backend/types.js";
import { loadTensorFlow } from "./tensorflow.js";

/** TensorFlow.js has only 32-bit numbers. */
function narrowed({ data }: NdArray, dtype: "int32" | "float32"): Int32Array | Float32Array {
  const result = new (dtype === "int32" ? Int32Array : Float32Array)(data.length);
  for (let at = 0; at < data.length; at++) {
    const value = Number(data[at]);
    result[at] = value;
    if (result[at] !== value)
      throw new FeatureError(
        `${data[at]} does not fit TensorFlow.js's ${dtype}. Use map to scale it or to leave it out.`,
      );
  }
  return result;
}

/** `array` is a batch of one. Targets are floats, since TensorFlow.js's losses refuse integers. */
function tensorOf(tf: TensorFlow, array: NdArray, isTarget: boolean): Tensor {
  const { dtype, data } = array;
  const shape = array.shape.slice(1);
  if (isTextual(dtype)) {
    const bytes = (data as (string | Uint8Array)[]).map((text) =>
      typeof text === "string" ? Buffer.from(text) : text,
    );
    return tf.tensor(bytes, shape, "string");
  }
  if (isFloat(dtype))
    return tf.tensor(data instanceof Float32Array ? data : Float32Array.from(data as Float64Array), shape);
  if (dtype === "bool" && !isTarget) return tf.tensor(data as Uint8Array, shape, "bool");
  const narrow = isTarget ? "float32" : "int32";
  return tf.tensor(narrowed(array, narrow), shape, narrow);
}

function tensorsOf(tf: TensorFlow, value: unknown, isTarget: boolean): TensorContainer {
  if (isNdArray(value)) return tensorOf(tf, value, isTarget);
  if (Array.isArray(value)) return mapItems(value, (part) => tensorsOf(tf, part, isTarget));
  return mapNamed(value as Record<string, unknown>, (part) => tensorsOf(tf, part, isTarget));
}

function elementOf(tf: TensorFlow, element: unknown, layout: ElementSpec): TensorContainer {
  const arrays = stack([element], layout, { pads: false });
  const named =
    isTuple(element, layout) && element.length === 2
      ? { xs: (arrays as unknown[])[0], ys: (arrays as unknown[])[1] }
      : arrays;
  // Should one tensor fail, tidy frees those made before it.
  return tf.tidy(() =>
    isRecord(named) && !isNdArray(named)
      ? mapNamed(named, (part, name) => tensorsOf(tf, part, name === "ys"))
      : tensorsOf(tf, named, false),
  );
}

export function toTfDataset(operator: Operator<unknown>, layout: ElementSpec, options: TfDatasetOptions): TfDataset {
  const tf = (options.tf as TensorFlow | undefined) ?? loadTensorFlow();
  // Counted when a pass starts to read, as fitDataset also makes iterators that it never uses.
  let epochs = 0;
  async function* elements(): AsyncGenerator<TensorContainer, void> {
    for await (const run of whole(operator, epochs++)) for (const element of run) yield elementOf(tf, element, layout);
  }
  const dataset = tf.data.generator(elements as unknown as () => Iterator<TensorContainer>);
  return Object.assign(dataset, { size: operator.size ?? null });
}
