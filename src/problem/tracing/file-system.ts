// `node:fs` as a user folder sees it. A problem that calls `readFileSync` is rebuilt when its file changes, like one
// that calls `readLines`.
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Tracer } from "./tracer.js";

/** What these give or make depends on the file or folder that their first argument names. */
const READING =
  /^(readFile|readdir|opendir|open|exists|access|l?stat|realpath|readlink|createReadStream|openAsBlob|copyFile|cp|rename|link|read|readv)(Sync)?$/;
/** These write, or use what is open already. */
const HARMLESS =
  /^((writeFile|appendFile|writev?|mkdir|mkdtemp|rm|rmdir|unlink|symlink|f?truncate|[fl]?(chmod|chown|utimes)|close|fstat|f(data)?sync)(Sync)?|createWriteStream|WriteStream|Dir|Dirent|Stats|constants|[FRWX]_OK)$/;
const STANDARD_INPUT = 0;

function pathIn(argument: unknown): string | undefined {
  if (argument instanceof URL) return fileURLToPath(argument);
  if (argument instanceof Uint8Array) return Buffer.from(argument).toString();
  return typeof argument === "string" ? argument : undefined;
}

/** Everything below a folder. A link to a folder is listed, and not entered. */
function entriesBelow(folder: string): { path: string; isFolder: boolean }[] {
  let entries: fs.Dirent[];
  try {
    entries = fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    // It is no folder, or the user's own call will report the fault.
    return [];
  }
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    const isFolder = entry.isDirectory();
    return [{ path, isFolder }, ...(isFolder ? entriesBelow(path) : [])];
  });
}

function noteCall(tracer: Tracer, name: string, [first, ...rest]: unknown[]): void {
  const options = rest.find((each) => typeof each === "object") as { recursive?: boolean; fd?: unknown } | undefined;
  if (first === STANDARD_INPUT || options?.fd === STANDARD_INPUT) return tracer.untraced("standard input");
  const path = pathIn(first);
  const isForWriting = name === "open" && /^(w|ax?$)/.test(String(rest[0]));
  if (path === undefined || isForWriting) return;
  if (path.includes("\uFFFD")) return tracer.untraced("a path that is not UTF-8");
  tracer.read(path);
  if (!options?.recursive) return;
  // A listing depends on the folders below, and a copy also on their files.
  for (const entry of entriesBelow(path)) if (entry.isFolder || name === "cp") tracer.read(entry.path);
}

function traced(module: object, tracer: Tracer, replaced: Record<string, unknown>): object {
  for (const name of Object.keys(module).filter((each) => READING.test(each))) {
    const original = Reflect.get(module, name) as (...args: unknown[]) => unknown;
    // A proxy keeps the function's own members, such as the one that `promisify` looks for.
    replaced[name] = new Proxy(original, {
      apply(target, self, args) {
        noteCall(tracer, name.replace(/Sync$/, ""), args);
        return Reflect.apply(target, self, args);
      },
    });
  }
  return tracer.guard(
    module,
    (name) => `fs.${name}`,
    (name) => HARMLESS.test(name),
    replaced,
  );
}

export function tracedFsPromises(tracer: Tracer): object {
  return traced(fs.promises, tracer, {});
}

export function tracedFs(tracer: Tracer): object {
  return traced(fs, tracer, { promises: tracedFsPromises(tracer) });
}
