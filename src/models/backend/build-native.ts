// Compiles tfjs-node's binding against the TensorFlow of a Python installation, so that nothing comes from Google's hosts.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { renameOver, temporaryPathFor, unlessMissing } from "../../support/files.js";
import { ModelError } from "../errors.js";

const LIBRARIES = ["libtensorflow_cc.so.2", "libtensorflow_framework.so.2"];
const FIND_TENSORFLOW = "import importlib.util as u; print(u.find_spec('tensorflow').submodule_search_locations[0])";

export interface NativeBuildOptions {
  python: string;
  compiler: string;
  /** The folder of node_api.h. Default: that of the running Node. */
  nodeHeaders?: string;
}

function run(program: string, args: string[], failure: string): string {
  const { error, status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8", maxBuffer: Infinity });
  if (status === 0) return stdout.trim();
  throw new ModelError(`${failure}\n${error?.message ?? stderr.trim().split("\n").slice(-8).join("\n")}`);
}

function tfjsNodeFolder(): string {
  try {
    return dirname(createRequire(import.meta.url).resolve("@tensorflow/tfjs-node/package.json"));
  } catch {
    throw new ModelError(
      "@tensorflow/tfjs-node is not installed: npm removes it when its download fails. " +
        'Run "npm install --ignore-scripts --include=optional", which skips the download.',
    );
  }
}

function tensorFlowFolder(python: string): string {
  const advice =
    'Run "pip install tensorflow-cpu==2.21.0" in a virtual environment, and name its Python with --python.';
  const folder = run(python, ["-c", FIND_TENSORFLOW], `${python} has no TensorFlow. ${advice}`);
  const lacking = LIBRARIES.find((library) => !existsSync(join(folder, library)));
  if (lacking) throw new ModelError(`${folder} has no ${lacking}. ${advice}`);
  return folder;
}

/** Returns the path of the binding. */
export function buildNativeBackend({ python, compiler, nodeHeaders }: NativeBuildOptions): string {
  if (process.platform !== "linux")
    throw new ModelError("This builds on Linux only. Elsewhere, let npm install @tensorflow/tfjs-node, or use wasm.");
  const tfjsNode = tfjsNodeFolder();
  const tensorFlow = tensorFlowFolder(python);
  const headers = nodeHeaders ?? join(realpathSync(process.execPath), "..", "..", "include", "node");
  if (!existsSync(join(headers, "node_api.h")))
    throw new ModelError(`${headers} has no node_api.h. Name the folder of Node's headers with --node_headers.`);

  const sources = readdirSync(join(tfjsNode, "binding")).filter((name) => name.endsWith(".cc"));
  const binding = join(tfjsNode, "lib", "napi-v8", "tfjs_binding.node");
  const temporary = temporaryPathFor(binding);
  mkdirSync(dirname(binding), { recursive: true });
  try {
    const args = [
      ...["-std=c++17", "-O2", "-shared", "-fPIC", "-w", "-DNODE_GYP_MODULE_NAME=tfjs_binding"],
      ...["-I", headers, "-I", join(tensorFlow, "include"), "-o", temporary],
      ...sources.map((name) => join(tfjsNode, "binding", name)),
      ...[
        "-L",
        tensorFlow,
        ...LIBRARIES.map((library) => `-l:${library}`),
        "-Xlinker",
        "-rpath",
        "-Xlinker",
        tensorFlow,
      ],
    ];
    run(
      compiler,
      args,
      `${compiler} did not compile the binding. It needs a C++17 compiler; --compiler names another.`,
    );
    renameOver(temporary, binding);
  } finally {
    unlessMissing(() => rmSync(temporary));
  }
  return binding;
}
