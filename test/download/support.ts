import { execFile } from "node:child_process";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { DownloadManager, type DownloadManagerOptions } from "../../src/download/download-manager.js";
import type { DownloadError } from "../../src/download/errors.js";
import { withSession } from "../../src/support/session.js";
import { scratch } from "../scratch.js";

export const ONLINE = { offline: false, retryDelayMs: 1 };

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/download/${name}`, import.meta.url));
export const read = (...path: string[]) => readFileSync(join(...path), "utf8");
export const saved = (name: string, content: string | Uint8Array) => join(scratch({ [name]: content }), name);

export function manager(options: Partial<DownloadManagerOptions> = {}) {
  return new DownloadManager({ ...ONLINE, ...options, downloadDir: options.downloadDir ?? scratch() });
}

/** The error with which `work` rejects. */
export function failure(work: Promise<unknown>) {
  return work.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error: DownloadError) => error,
  );
}

/** Every file under `folder`, with its text. */
export function contents(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name.replaceAll("\\", "/"), read(folder, name)]));
}

/** What `work` tells the running session. */
export async function observed<T>(work: () => Promise<T>) {
  const paths = new Set<string>();
  const notices: string[] = [];
  const session = {
    dependsOn: (path: string) => void paths.add(path),
    notice: (text: string) => void notices.push(text),
    dropped() {},
  };
  return { result: await withSession(session, work), paths: [...paths], notices };
}

/** Runs `code` in another process, where `DownloadManager` is the built one. */
export function inProcess(code: string, env: Record<string, string> = {}) {
  const module = new URL("../../build/src/download/download-manager.js", import.meta.url);
  const program = `import { DownloadManager } from ${JSON.stringify(module)}; ${code}`;
  const options = { env: { ...process.env, T2T_OFFLINE: "", ...env }, timeout: 100_000 };
  return promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], options);
}
