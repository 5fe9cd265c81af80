// Digests that show whether each thread's copy of a builder is the same as the first.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ProblemError } from "../../problem/errors.js";
import type { KeyedProblem } from "../../problem/kinds/keyed-problem.js";
import type { PartedExamples } from "../../problem/kinds/parted-examples.js";
import { sha256 } from "../../support/hash.js";
import type { Attempt } from "../job/stage.js";

export const digestOfParts = ({ parts }: PartedExamples): string => sha256(JSON.stringify(parts));

/** Of the files that the features save, with their labels and vocabularies. */
function digestOfFeatures({ features }: KeyedProblem, attempt: Attempt): string {
  const folder = join(attempt.scratchFolder(), "features");
  features.saveConfig(folder);
  const files = readdirSync(folder)
    .sort()
    .map((name) => [name, sha256(readFileSync(join(folder, name)))]);
  rmSync(folder, { recursive: true });
  return sha256(JSON.stringify(files));
}

/** What one part taught the features would be lost on its thread, so they must stay as `splitGenerators` left them. */
export class FeatureWatch {
  readonly digest: string;

  constructor(
    private readonly problem: KeyedProblem,
    attempt: Attempt,
  ) {
    this.digest = digestOfFeatures(problem, attempt);
  }

  refuseChange(attempt: Attempt): void {
    if (digestOfFeatures(this.problem, attempt) === this.digest) return;
    throw new ProblemError(
      `Problem ${this.problem.name}: its features changed while it generated examples. A builder that uses inParts ` +
        "must set its labels and vocabularies in splitGenerators.",
    );
  }
}
