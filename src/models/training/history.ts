// An output folder's measurements: as lines of JSON, and for TensorBoard.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { readTextIfPresent, writeFileAtomic } from "../../support/files.js";
import { EventFile } from "./event-file.js";
import type { Measurement } from "./options.js";

const HISTORY_FILE = "metrics.jsonl";

const lineOf = (measurement: Measurement): string => `${JSON.stringify(measurement)}\n`;

export function readHistory(outputDir: string): Measurement[] {
  const lines = readTextIfPresent(join(outputDir, HISTORY_FILE))?.split("\n") ?? [];
  return lines.flatMap((line) => {
    try {
      const measurement = JSON.parse(line) as Measurement;
      return Number.isInteger(measurement.step) && measurement.metrics ? [measurement] : [];
    } catch {
      // A run that is killed may leave half a line.
      return [];
    }
  });
}

export class History {
  /** The evaluation of the step that this run starts from, if an earlier run made it. */
  readonly lastEvaluation: Measurement | undefined;
  private readonly eventFiles = new Map<string, EventFile>();

  /** Forgets what a killed run measured after the step that this one starts from. */
  constructor(
    private readonly outputDir: string,
    private readonly firstStep: number,
  ) {
    const earlier = readHistory(outputDir).filter(({ step }) => step <= firstStep);
    this.lastEvaluation = earlier.findLast(({ step, split }) => step === firstStep && split === "eval");
    writeFileAtomic(join(outputDir, HISTORY_FILE), earlier.map(lineOf).join(""));
  }

  add(measurement: Measurement): void {
    const { split, step, metrics } = measurement;
    appendFileSync(join(this.outputDir, HISTORY_FILE), lineOf(measurement));
    if (!this.eventFiles.has(split))
      this.eventFiles.set(split, new EventFile(join(this.outputDir, split), { resumedAtStep: this.firstStep }));
    this.eventFiles.get(split)!.add(step, metrics);
  }

  close(): void {
    for (const file of this.eventFiles.values()) file.close();
  }
}
