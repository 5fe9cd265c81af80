// A damaged manifest was ours, so the vocabulary beside it most likely is too, and --force builds it again. It may also
// have been the user's, so nothing of it is lost.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { manifestName } from "../../manifest/file-names.js";
import { vocabulariesOf, type Manifest } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import { exists, hashIfPresent, readBytes, readStoredText } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import type { Job } from "../job/job.js";

/**
 * What a problem's manifest, which cannot be parsed, still says of where the file with this hash came from. Undefined
 * if there is no manifest.
 */
export function salvagedOrigin({ home }: Definition, dataDir: string, hash: string): string | undefined {
  const text = readStoredText(joinPath(dataDir, manifestName(home.name)));
  if (text === undefined) return undefined;
  const entry = text.split(/[{}]/).find((members) => members.includes(hash));
  return /"origin": *"(\w+)"/.exec(entry ?? "")?.[1] ?? "unknown";
}

/** Stages a copy of each vocabulary of unknown origin that `manifest` replaces, and returns the copies' names. */
export function keepUnknownVocabularies({ spec, stagingDir }: Job, manifest: Manifest): string[] {
  const { definition, options } = spec;
  if (definition.home.folder !== undefined) return [];
  return vocabulariesOf(manifest).flatMap(({ file, sha256 }) => {
    if (file === undefined) return [];
    const path = joinPath(options.dataDir, file);
    const existing = hashIfPresent(path) ?? sha256!;
    if (existing === sha256 || salvagedOrigin(definition, options.dataDir, existing) !== "unknown") return [];
    let copy = `${file}.old`;
    while (exists(joinPath(options.dataDir, copy))) copy += ".old";
    writeFileSync(join(stagingDir, copy), readBytes(path), { flush: true });
    return [copy];
  });
}
