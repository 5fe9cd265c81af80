import { countStage } from "./text/count-stage.js";
import { dedupeStage } from "./text/dedupe-stage.js";
import { encodeStage } from "./text/encode-stage.js";
import { fingerprintStage } from "./publish/fingerprint-stage.js";
import { generateStage } from "./text/generate-stage.js";
import { readStage } from "./text/read-stage.js";
import { scanStage } from "./text/scan-stage.js";
import { shuffleStage } from "./text/shuffle-stage.js";
import type { Stage } from "./job/stage.js";
import { vocabStage } from "./text/vocab-stage.js";
import { buildStage } from "./keyed/build-stage.js";
import { sortStage } from "./keyed/sort-stage.js";

export type AnyStage = Stage<unknown, unknown>;

/** In order. A stage needs those before it to be complete, and may have no units. */
export const STAGES: readonly AnyStage[] = [
  scanStage,
  readStage,
  dedupeStage,
  countStage,
  vocabStage,
  generateStage,
  encodeStage,
  buildStage,
  fingerprintStage,
  shuffleStage,
  sortStage,
];

export function stageNamed(name: string): AnyStage {
  return STAGES.find((stage) => stage.name === name)!;
}
