// The units that call a problem's generators, which the stages `read` and `generate` share.
import type { TextEncoder } from "../../../../encoders/core/text-encoder.js";
import type { Job } from "../../job/job.js";
import type { ChunkInfo } from "../chunks/chunk-writer.js";
import { Spooler } from "./sample-collector.js";
import type { Task } from "../../job/stage.js";

export type GeneratorUnit =
  /** Whole sources, one after another on one instance of the problem, which may carry state from split to split. */
  { kind: "whole"; sources: number[] } | { kind: "parts"; source: number; first: number; end: number };

export function planGeneratorUnits({ spec }: Job, sourceIndexes: number[]): GeneratorUnit[] {
  const units: GeneratorUnit[] = [];
  const whole: number[] = [];
  for (const source of sourceIndexes) {
    const { parts, limit } = spec.sources[source];
    if (!parts || limit !== undefined || !spec.locator) {
      whole.push(source);
      continue;
    }
    const step = Math.ceil(parts.length / (16 * spec.options.workers));
    for (let first = 0; first < parts.length; first += step) {
      units.push({ kind: "parts", source, first, end: Math.min(parts.length, first + step) });
    }
  }
  return whole.length > 0 ? [...units, { kind: "whole", sources: whole }] : units;
}

export async function runGeneratorUnit(unit: GeneratorUnit, task: Task, encoder?: TextEncoder): Promise<ChunkInfo[]> {
  const chunks: ChunkInfo[][] = [];
  for (const source of unit.kind === "whole" ? unit.sources : [unit.source]) {
    const spooler = new Spooler(task, source, encoder);
    await (unit.kind === "whole" ? spooler.generate() : spooler.generate(unit.first, unit.end));
    chunks.push(await spooler.finish());
  }
  return chunks.flat();
}
