import util from "node:util";

/** To be called before `@tensorflow/tfjs-node` is loaded. */
export function prepareForTfjsNode(): void {
  // It calls these two, which Node 22 warns about and Node 23 dropped.
  Object.assign(util, {
    isNullOrUndefined: (value: unknown): boolean => value === null || value === undefined,
    isArray: Array.isArray,
  });
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
  // oneDNN prepares and keeps a routine for each shape, and batches of text come in many shapes.
  process.env.TF_ENABLE_ONEDNN_OPTS ??= "0";
}
