export const BACKENDS = ["auto", "native", "wasm"] as const;

/** "native" is `@tensorflow/tfjs-node`, "wasm" is WebAssembly, and "auto" is the first of these that loads. */
export type BackendChoice = (typeof BACKENDS)[number];
