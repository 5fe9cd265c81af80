import { statfsSync } from "node:fs";
import { formatBytes } from "../../support/format.js";
import { PipelineError } from "../../manifest/errors.js";

/** Refuses work that is known not to fit, rather than find out at its end. */
export function requireSpace(folder: string, bytes: number, purpose: string, flag: "--data_dir" | "--tmp_dir"): void {
  let free: number;
  try {
    const { bavail, bsize, blocks } = statfsSync(folder);
    // Some network file systems report no size at all.
    free = blocks === 0 ? Infinity : bavail * bsize;
  } catch {
    return;
  }
  if (bytes <= free) return;
  throw new PipelineError(
    `There is not enough disk space in ${folder}: ${formatBytes(bytes)} is needed for ${purpose}, and ` +
      `${formatBytes(free)} is free. Free some space, or name another ${flag}.`,
  );
}
