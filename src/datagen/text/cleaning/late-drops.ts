// Samples that are left out as they are encoded, such as those over --max_length.
import { existsSync, readFileSync } from "node:fs";
import { writeFileAtomic } from "../../../support/files.js";
import type { Attempt } from "../../job/stage.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { lateDropsFileOf } from "./drop-files.js";

export interface LateDrop {
  row: number;
  /** The setting or the feature that leaves it out. */
  step: string;
  reason: string;
}

/** Counts one chunk's, and notes their rows if --dropped needs them. */
export class LateDrops {
  private readonly drops: LateDrop[] = [];

  constructor(
    private readonly attempt: Pick<Attempt, "job" | "recorder" | "made">,
    private readonly chunk: ChunkInfo,
  ) {}

  add(drop: LateDrop): void {
    this.attempt.recorder.context.dropped(drop.reason);
    if (this.attempt.job.spec.options.dropped !== undefined) this.drops.push(drop);
  }

  save(): void {
    if (this.drops.length === 0) return;
    const path = lateDropsFileOf(this.chunk.file);
    // Another attempt at the unit may be writing the same bytes.
    writeFileAtomic(path, JSON.stringify(this.drops), { sync: false });
    this.attempt.made(path);
  }
}

export function readLateDrops(chunk: ChunkInfo): LateDrop[] {
  const path = lateDropsFileOf(chunk.file);
  return existsSync(path) ? (JSON.parse(readFileSync(path, "utf8")) as LateDrop[]) : [];
}
