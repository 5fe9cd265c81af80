// What is written beside a chunk so that its dropped samples can be counted, shown and listed.
import type { Definition } from "../../../problem/definition.js";
import type { StepField, StepSample } from "../../../steps/step.js";
import { textFields, textsIn } from "../../../steps/texts.js";
import { SectionReader, writeSections } from "../../work/sections.js";

/** The rows that the sample steps dropped, and why. */
export const dropsFileOf = (chunkFile: string): string => `${chunkFile}.drops`;
/** The rows that were left out as they were encoded. Only --dropped needs it. */
export const lateDropsFileOf = (chunkFile: string): string => `${chunkFile}.late-drops`;
/** A row file with each sample's excerpt, as JSON, from which the examples of duplicates are taken. */
export const excerptFileOf = (chunkFile: string): string => `${chunkFile}.excerpts`;
/** A row file with each sample's place and text, as JSON. Only --dropped needs it. */
export const originalsFileOf = (chunkFile: string): string => `${chunkFile}.originals`;

export const EXAMPLES_OF_A_REASON = 3;
const EXCERPT_TEXTS = 4;
const EXCERPT_LENGTH = 200;

/** Plain --dedupe came before the funnel, and its manifest stays as it was. */
export function hasFunnel({ steps }: Definition): boolean {
  return steps.some(({ name, own }) => name !== "dedupe" || own !== undefined);
}

/** The start of each of a sample's first texts. */
export function excerptOf(sample: StepSample, fields: readonly StepField[]): string[] {
  const texts = textFields("", fields).flatMap((field) => textsIn(sample, field));
  return texts
    .slice(0, EXCERPT_TEXTS)
    .map((text) => (text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH).toWellFormed()}…` : text));
}

/** One step's reason, with what it took from a chunk. */
export interface Cause {
  /** The step's index among the job's. */
  step: number;
  reason: string;
  count: number;
  examples: string[][];
}

export interface DropSummary {
  /** In the order in which they first occur. */
  causes: Cause[];
  /** For each step, how many samples it changed. */
  changed: number[];
}

export interface ChunkDrops extends DropSummary {
  /** For each row, the index of its cause plus 1, or 0 if it stays. */
  rows: Int32Array;
}

const DROP_SECTIONS = { summary: Uint8Array, rows: Int32Array };

export function writeDrops(path: string, { rows, ...summary }: ChunkDrops): void {
  writeSections(path, DROP_SECTIONS, { summary: Buffer.from(JSON.stringify(summary)), rows });
}

export function readDrops(path: string): ChunkDrops {
  const { summary, rows } = new SectionReader().read(path, DROP_SECTIONS);
  return { ...(JSON.parse(Buffer.from(summary).toString()) as DropSummary), rows };
}
