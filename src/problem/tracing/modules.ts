// Node's modules, and ours, as a user folder sees them.
import path from "node:path";
import { tracedFs, tracedFsPromises } from "./file-system.js";
import { tracedProcess } from "./globals.js";
import type { Tracer } from "./tracer.js";

/** What these give depends only on what they are given, or on the clock or chance. */
const HARMLESS_MODULE =
  /^(assert|async_hooks|buffer|console|constants|crypto|events|path|perf_hooks|punycode|querystring|readline|stream|string_decoder|timers|url|util|zlib)(\/|$)/;
const HARMLESS_MEMBERS: Record<string, RegExp | undefined> = {
  os: /^(EOL|constants|devNull|tmpdir|homedir|platform|arch|endianness|cpus|availableParallelism|totalmem|freemem)$/,
  worker_threads: /^(isMainThread|threadId)$/,
};
/** Our own exports that open stored data, and do not say which files they read. */
const OUR_UNTRACED = [
  "load",
  "builderFromDirectory",
  "tfRecordDataset",
  "generateData",
  "generateFromFiles",
  "loadModel",
  "train",
];

function tracedPath(tracer: Tracer): object {
  const resolve = (...parts: string[]): string => {
    if (!parts.some((part) => path.isAbsolute(part))) tracer.usedWorkingFolder();
    return path.resolve(...parts);
  };
  return { ...path, resolve };
}

/** `name` is without `node:`. */
export function tracedBuiltIn(name: string, tracer: Tracer): unknown {
  if (name === "fs") return tracedFs(tracer);
  if (name === "fs/promises") return tracedFsPromises(tracer);
  if (name === "process") return tracedProcess(tracer);
  if (name === "path") return tracedPath(tracer);
  const module = process.getBuiltinModule(`node:${name}`)!;
  if (HARMLESS_MODULE.test(name)) return module;
  return tracer.guard(
    module,
    (member) => (name === "module" ? member : `node:${name}`),
    (member) => HARMLESS_MEMBERS[name]?.test(member) ?? false,
  );
}

export function tracedEntryPoint(exports: object, tracer: Tracer): object {
  return tracer.guard(
    exports,
    (name) => `${name}()`,
    (name) => !OUR_UNTRACED.includes(name),
  );
}
