// A pipe can be read only once, and its start is needed first, so it is saved as a file.
import { createReadStream, createWriteStream, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { inputStatus } from "../../sources/files/inputs.js";
import { absolutePath } from "../../storage/paths.js";
import type { OwnFilesFlags } from "../flags.js";

/** `patterns`, with a copy in place of each pipe. `role` tells the copies of one run apart. */
export async function withoutPipes(patterns: string[], role: string, flags: OwnFilesFlags): Promise<string[]> {
  const kept: string[] = [];
  for (const [index, pattern] of patterns.entries()) {
    const isStdin = pattern === "-" || pattern === "/dev/stdin";
    if (!isStdin && inputStatus(absolutePath(pattern))?.kind !== "stream") {
      kept.push(pattern);
      continue;
    }
    const copy = join(flags.tmpDir, "piped", `${flags.name.replaceAll(".", "_")}-${role}-${index}`);
    mkdirSync(dirname(copy), { recursive: true });
    await pipeline(isStdin ? process.stdin : createReadStream(pattern), createWriteStream(copy));
    kept.push(copy);
  }
  return kept;
}
