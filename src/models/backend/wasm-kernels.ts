// What training needs and the WebAssembly back end lacks.
import type * as tfjs from "@tensorflow/tfjs";
import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import type { TensorFlow } from "./types.js";

const BACKEND = "wasm";

export function completeWasmKernels(tf: TensorFlow): void {
  if (tf.getKernel("UnsortedSegmentSum", BACKEND)) return;
  tf.registerKernel({ kernelName: "UnsortedSegmentSum", backendName: BACKEND, kernelFunc: unsortedSegmentSum(tf) });
  for (const [name, improve] of Object.entries({ BatchMatMul: transposingFirst, GatherV2: copyingRows })) {
    const kernel = tf.getKernel(name, BACKEND);
    tf.unregisterKernel(name, BACKEND);
    tf.registerKernel({ ...kernel, kernelFunc: improve(tf, kernel.kernelFunc) });
  }
}

/** Adds up the rows that have the same segment id. It is the gradient of looking up embeddings. */
function unsortedSegmentSum(tf: TensorFlow): tfjs.KernelFunc {
  return ({ inputs, attrs, backend }) => {
    const { x, segmentIds } = inputs as Record<string, tfjs.TensorInfo>;
    const store = backend as tfjs.KernelBackend;
    const rows = store.readSync(x.dataId) as Float32Array;
    const ids = store.readSync(segmentIds.dataId) as Int32Array;
    const shape = [attrs!.numSegments as number, ...x.shape.slice(segmentIds.shape.length)];
    const width = tf.util.sizeFromShape(shape.slice(1));
    const sums = new (x.dtype === "int32" ? Int32Array : Float32Array)(shape[0] * width);
    for (let row = 0; row < ids.length; row++) {
      if (ids[row] < 0) continue;
      for (let from = row * width, to = ids[row] * width, end = to + width; to < end;) sums[to++] += rows[from++];
    }
    return { dataId: store.write(sums, shape, x.dtype), shape, dtype: x.dtype };
  };
}

/** Only a product of two untransposed matrices gets the SIMD routine, and every gradient has a transposed one. */
function transposingFirst(tf: TensorFlow, matMul: tfjs.KernelFunc): tfjs.KernelFunc {
  const transpose = tf.getKernel("Transpose", BACKEND).kernelFunc;
  return ({ inputs, attrs, backend }) => {
    const copies: tfjs.TensorInfo[] = [];
    const plain = (x: tfjs.TensorInfo, isTransposed: unknown): tfjs.TensorInfo => {
      if (!isTransposed) return x;
      const perm = [...x.shape.keys()];
      perm.push(...perm.splice(-2).reverse());
      copies.push(transpose({ inputs: { x }, attrs: { perm }, backend }) as tfjs.TensorInfo);
      return copies.at(-1)!;
    };
    const product = matMul({
      inputs: { a: plain(inputs.a!, attrs!.transposeA), b: plain(inputs.b!, attrs!.transposeB) },
      attrs: { transposeA: false, transposeB: false },
      backend,
    });
    for (const copy of copies) (backend as tfjs.KernelBackend).disposeData(copy.dataId);
    return product;
  };
}

/** The built-in gather works out the place of every element. Along the first axis, whole rows can be copied. */
function copyingRows(tf: TensorFlow, gather: tfjs.KernelFunc): tfjs.KernelFunc {
  return (call) => {
    const { x, indices } = call.inputs as Record<string, tfjs.TensorInfo>;
    const backend = call.backend as BackendWasm;
    if (call.attrs!.axis !== 0 || call.attrs!.batchDims || !["float32", "int32"].includes(x.dtype)) return gather(call);
    const rows = backend.readSync(indices.dataId) as Int32Array;
    if (rows.some((row) => row < 0 || row >= x.shape[0])) return gather(call);
    const width = tf.util.sizeFromShape(x.shape.slice(1));
    const output = backend.makeOutput([...indices.shape, ...x.shape.slice(1)], x.dtype);
    const from = backend.typedArrayFromHeap(x);
    const to = backend.typedArrayFromHeap(output);
    rows.forEach((row, at) => to.set(from.subarray(row * width, (row + 1) * width), at * width));
    return output;
  };
}
