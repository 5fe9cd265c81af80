// The users' source files that this thread has loaded.
import { relative } from "node:path";
import type { Tracer } from "../tracing/tracer.js";

/** For each user folder, the SHA-256 of each file that loading it read, by absolute path. */
export const userFolders = new Map<string, Map<string, string>>();

/** What users' code read as it loaded, or in a constructor. Any problem of a user folder may rest on these. */
export const earlyReads = new Set<string>();

/** By the absolute path of a user's file. */
export const tracers = new Map<string, Tracer>();

export function userFolderOf(file: string | undefined): string | undefined {
  return [...userFolders].find(([, files]) => file !== undefined && files.has(file))?.[0];
}

export function describeLoadedFiles(): string {
  if (userFolders.size === 0) return "No user files were loaded. For your own, pass --t2t_usr_dir=FOLDER.";
  const lines = [...userFolders].map(
    ([folder, files]) =>
      `Loaded from ${folder}: ${[...files.keys()].map((file) => relative(folder, file)).join(", ")}.`,
  );
  return `${lines.join("\n")} Yours must be among them, and carry its register decorator.`;
}
