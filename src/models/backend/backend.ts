// Loads TensorFlow.js on first use, so that the rest of the package works without it.
import { createRequire } from "node:module";

import { UsageError, errorCode, errorMessage } from "../../support/errors.js";
import { ModelError } from "../errors.js";
import { BACKENDS, type BackendChoice } from "./choices.js";
import { prepareForTfjsNode } from "./tfjs-node.js";
import type { TensorFlow } from "./types.js";
import { completeWasmKernels } from "./wasm-kernels.js";

/** Set by {@link useBackend}. TensorFlow.js has one current back end for the whole process. */
export let tf: TensorFlow;

export interface Backend {
  name: "native" | "wasm";
  /** What to tell the user, if this is not the back end that they would want. */
  notice?: string;
}

const require = createRequire(import.meta.url);

function whyNotLoaded(name: string, error: unknown): string {
  const [reason] = errorMessage(error).split("\n");
  if (errorCode(error) === "MODULE_NOT_FOUND" && reason.includes(`'${name}'`)) return `${name} is not installed`;
  if (reason.includes("tfjs_binding.node) can not be found")) return `${name} has no native library`;
  return `${name} does not load (${reason})`;
}

/** Why tfjs-node did not load. It is tried only once, because a second attempt prints warnings. */
let nativeFailure: string | undefined;

function loadNative(): TensorFlow | undefined {
  if (nativeFailure !== undefined) return undefined;
  try {
    prepareForTfjsNode();
    return require("@tensorflow/tfjs-node") as TensorFlow;
  } catch (error) {
    nativeFailure = whyNotLoaded("@tensorflow/tfjs-node", error);
    return undefined;
  }
}

function requireOptional(name: string): unknown {
  try {
    return require(name);
  } catch (error) {
    throw new ModelError(
      `Models need TensorFlow.js, and ${whyNotLoaded(name, error)}. It is an optional dependency of t2t-ts: ` +
        'run "npm install --include=optional".',
    );
  }
}

function loadWasm(): TensorFlow {
  const loaded = requireOptional("@tensorflow/tfjs") as TensorFlow;
  requireOptional("@tensorflow/tfjs-backend-wasm");
  completeWasmKernels(loaded);
  return loaded;
}

/** TensorFlow.js abandons the start of a back end when a second one begins, so each start waits for the one before. */
let latestStart: Promise<unknown> = Promise.resolve();

function startBackend(name: string): Promise<boolean> {
  const start = latestStart.then(() => tf.setBackend(name));
  latestStart = start.catch(() => {});
  return start;
}

/** Makes the chosen back end TensorFlow.js's current one. The plain JavaScript one is never taken: it is too slow. */
export async function useBackend(given?: BackendChoice): Promise<Backend> {
  const choice = given ?? (process.env.T2T_BACKEND || "auto");
  if (!BACKENDS.includes(choice as BackendChoice))
    throw new UsageError(`The back end is one of ${BACKENDS.join(", ")}, not "${choice}".`);
  const native = choice === "wasm" ? undefined : loadNative();
  const advice = "`t2t build-backend --help` says how to get it on a closed network.";
  if (!native && choice === "native") throw new ModelError(`There is no native back end: ${nativeFailure}. ${advice}`);
  tf = native ?? loadWasm();
  const name = native ? "native" : "wasm";
  const registered = native ? "tensorflow" : "wasm";
  if (!(await startBackend(registered))) throw new ModelError(`TensorFlow.js's ${name} back end did not start.`);
  if (native || choice === "wasm") return { name };
  return { name, notice: `Using WebAssembly, as ${nativeFailure}. The native back end is faster; ${advice}` };
}
