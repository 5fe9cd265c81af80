// Finds the user's TensorFlow.js. Their models could not use tensors that a second copy of it made.
import { createRequire } from "node:module";
import { join, resolve } from "node:path";

import { T2TError, errorCode, errorMessage } from "../support/errors.js";
import type { TensorFlow } from "./backend/types.js";
import { prepareForTfjsNode } from "./backend/tfjs-node.js";

const PACKAGES = ["@tensorflow/tfjs-node", "@tensorflow/tfjs"];

/** Looks from the running program, then from the current folder, then from this package. */
export function loadTensorFlow(): TensorFlow {
  const program = process.argv[1] ? [resolve(process.argv[1])] : [];
  let failure = "";
  for (const place of [...program, join(process.cwd(), "index.js"), import.meta.url]) {
    const require = createRequire(place);
    for (const name of PACKAGES) {
      try {
        if (name.endsWith("-node") && require.resolve(name)) prepareForTfjsNode();
        return require(name) as TensorFlow;
      } catch (error) {
        const [reason] = errorMessage(error).split("\n");
        const isAbsent = errorCode(error) === "MODULE_NOT_FOUND" && reason.includes(`'${name}'`);
        if (!isAbsent) failure ||= ` ${name} is installed, but does not load: ${reason}`;
      }
    }
  }
  throw new T2TError(
    `This needs TensorFlow.js. Run "npm install @tensorflow/tfjs", or @tensorflow/tfjs-node for its native backend.${failure}`,
  );
}
