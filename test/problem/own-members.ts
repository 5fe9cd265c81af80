// Classes as one could write them for the first release. ./later-members.test.ts type-checks this file, and runs it.
import { Text2TextProblem, overrides, registerProblem, type SampleContext } from "t2t-ts";

@registerProblem
export class Plain extends Text2TextProblem {
  override readonly approxVocabSize = 60;
  override readonly datasetSplits = [{ split: "train", shards: 2 }] as const;

  override *generateSamples(_: SampleContext) {
    for (let n = 0; n < 20; n++) yield { inputs: `question ${n}`, targets: `answer ${n % 3}` };
  }
}

@registerProblem
export class WithOwnMembers extends Plain {
  format = "jsonl";
  steps = 1000;
  shuffle = false;
  private readonly tokenizer = /\w+/g;
  protected specialTokens = ["answer"];
  near_dedupe = true;

  truncate(text: string): string {
    return text.match(this.tokenizer)![0];
  }

  get filters(): string[] {
    throw new Error("Only the class itself may ask for this.");
  }
}

@overrides("format")
@registerProblem
export class AsJsonLines extends Plain {
  readonly format = "jsonl";
}

// @ts-expect-error -- A member that is named must have the type of that setting.
@overrides("steps")
@registerProblem
export class Mistyped extends Plain {
  steps = 1000;
}
