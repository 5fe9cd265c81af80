import { textFlag } from "../command.js";
import { print, tell } from "../output.js";
import { tool } from "./tool.js";

const STEPS = `For Linux machines that reach npm and PyPI, but not Google's download host:
  npm install --ignore-scripts --include=optional
  python3 -m venv tf && tf/bin/pip install --no-deps tensorflow-cpu==2.21.0
  t2t build-backend --python=tf/bin/python
The back end goes on using that TensorFlow's libraries, so keep the folder.`;

export const buildBackendTool = tool(
  "build-backend",
  "Compile the native back end for training against PyPI's TensorFlow",
  (parser) =>
    parser.epilogue(STEPS).options({
      python: { ...textFlag("A Python that has tensorflow-cpu 2.21"), default: "python3" },
      compiler: { ...textFlag("A C++17 compiler"), default: "g++" },
      node_headers: textFlag("The folder of node_api.h. Default: that of the running Node"),
    }),
  async ({ python, compiler, node_headers: nodeHeaders }) => {
    const { buildNativeBackend } = await import("../../models/backend/build-native.js");
    const { useBackend } = await import("../../models/backend/backend.js");
    tell("Compiling, which takes some 20 seconds.");
    const binding = buildNativeBackend({ python, compiler, nodeHeaders });
    await useBackend("native");
    print(`Built ${binding}. The native back end loads.`);
  },
);
