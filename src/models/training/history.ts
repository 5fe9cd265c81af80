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
  private measurements: Measurement[];
  /** For each split, the step up to which TensorBoard keeps the points of earlier runs. */
  private readonly keptSteps: Record<Measurement["split"], number>;
  private readonly eventFiles = new Map<string, EventFile>();

  /** Forgets what a killed run measured after the step that this one starts from. */
  constructor(
    private readonly outputDir: string,
    firstStep: number,
  ) {
    this.keptSteps = { train: firstStep, eval: firstStep };
    this.measurements = readHistory(outputDir);
    this.dropLater();
  }

  get evaluations(): Measurement[] {
    return this.measurements.filter(({ split }) => split === "eval");
  }

  /** Forgets the measurement of training that the earlier run ended with. It must come before any new one. */
  dropClosingMeasurement(): void {
    this.keptSteps.train--;
    this.dropLater();
  }

  add(measurement: Measurement): void {
    const { split, step, metrics } = measurement;
    this.measurements.push(measurement);
    appendFileSync(join(this.outputDir, HISTORY_FILE), lineOf(measurement));
    if (!this.eventFiles.has(split))
      this.eventFiles.set(split, new EventFile(join(this.outputDir, split), { resumedAtStep: this.keptSteps[split] }));
    this.eventFiles.get(split)!.add(step, metrics);
  }

  close(): void {
    for (const file of this.eventFiles.values()) file.close();
  }

  private dropLater(): void {
    this.measurements = this.measurements.filter(({ step, split }) => step <= this.keptSteps[split]);
    writeFileAtomic(join(this.outputDir, HISTORY_FILE), this.measurements.map(lineOf).join(""));
  }
}
