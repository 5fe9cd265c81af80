// The kinds of text problem. They differ only in what a sample holds.
//
//   @registerProblem
//   class Greetings extends Text2TextProblem {
//     override *generateSamples() {
//       yield { inputs: "hello", targets: "hallo" };
//     }
//   }
import { ProblemError } from "../errors.js";
import type { Field } from "../fields.js";
import { laterMember, nameAsOurs } from "../overrides.js";
import type { LaterSettings, LaterTextSettings } from "./later-members.js";
import { TextProblem } from "./text-problem.js";

/** What a `Text2TextProblem` yields. */
export interface Text2TextSample {
  /** The text that a model is given. */
  inputs: string;
  /** The text that it learns to write. */
  targets: string;
}

/** What a `Text2SelfProblem` yields. */
export interface Text2SelfSample {
  /** The text that a model learns to write. */
  targets: string;
}

/** What a `Text2ClassProblem` yields. */
export interface Text2ClassSample {
  /** The text to classify. */
  inputs: string;
  /** The class's number, or its name in `classLabels`. */
  label: number | string;
}

/** What a `TextConcat2ClassProblem` yields. */
export interface TextConcat2ClassSample {
  /** The texts to classify together, such as a premise and a hypothesis. */
  inputs: readonly string[];
  /** The class's number, or its name in `classLabels`. */
  label: number | string;
}

/** What a `Text2RealProblem` yields. */
export interface Text2RealSample {
  /** The text to score. */
  inputs: string;
  /** One number for each of `ntasks`. */
  targets: number | readonly number[];
}

/** What a `QuestionAndContext2TextProblem` yields. `inputs` is the question. */
export interface QuestionAndContext2TextSample extends Text2TextSample {
  /** The passage that the question is about. */
  context: string;
}

/** What a `ChatProblem` yields. */
export interface ChatSample {
  /** The turns of a conversation, with `role` and `content`, or with ShareGPT's `from` and `value`. */
  messages: readonly ({ role: string; content: string } | { from: string; value: string })[];
}

/** Give either or both. */
export interface ClassSettings {
  /** Default: the length of `classLabels`. */
  readonly numClasses: number | undefined;
  /** The classes' names. Default: `ID_0`, `ID_1` and so on. */
  readonly classLabels: readonly string[] | undefined;
}

const text = (name: string, prefix = ""): Field => ({ type: "text", name, key: name, prefix });

/** The classes are then the ids of the encoder of `targets`. */
const ENCODED_LABEL: Field = { type: "text", name: "targets", key: "label", prefix: "", isLabel: true };

function classField({ name, numClasses, classLabels }: ClassSettings & { name: string }): Field {
  const count = numClasses ?? classLabels?.length;
  if (!count) throw new ProblemError(`Problem ${name} needs numClasses or classLabels.`);
  if (classLabels && classLabels.length !== count) {
    throw new ProblemError(`Problem ${name} has numClasses ${count}, but ${classLabels.length} classLabels.`);
  }
  const labels = classLabels ? [...classLabels] : Array.from({ length: count }, (_, id) => `ID_${id}`);
  return { type: "class", name: "targets", key: "label", labels };
}

/** Text in, text out: translation, summaries, replies. */
export abstract class Text2TextProblem extends TextProblem<Text2TextSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [text("inputs", this.inputsPrefix), text("targets", this.targetsPrefix)];
  }
}

/** Text alone, for a language model. */
export abstract class Text2SelfProblem extends TextProblem<Text2SelfSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [text("targets", this.targetsPrefix)];
  }
}

export interface ChatProblem extends Pick<LaterTextSettings, "tokenizer">, Pick<LaterSettings, "chatTemplate"> {}

/** Conversations, for fine-tuning a chat model. It needs a `tokenizer`, and the loss is on what the assistant says. */
export abstract class ChatProblem extends TextProblem<ChatSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [{ type: "messages", name: "targets", key: "messages" }];
  }
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- These interfaces merge settings into their classes. */
export interface Text2ClassProblem extends ClassSettings {}
export interface TextConcat2ClassProblem extends ClassSettings {}

/** Text in, a class out. */
export abstract class Text2ClassProblem extends TextProblem<Text2ClassSample> {
  /** @internal */
  override sampleFields(): Field[] {
    const hasOnlyEncoder = (this.numClasses ?? this.classLabels) === undefined && laterMember(this, "featureEncoders");
    return [text("inputs"), hasOnlyEncoder ? ENCODED_LABEL : classField(this)];
  }
}

/** Several texts in, joined by the first id of `$`; a class out. */
export abstract class TextConcat2ClassProblem extends TextProblem<TextConcat2ClassSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [{ type: "texts", name: "inputs", key: "inputs" }, classField(this)];
  }
}

export interface Text2RealProblem {
  /** How many numbers a sample's `targets` has. Default: 1. */
  readonly ntasks: number;
}

/** Text in, real numbers out. */
export abstract class Text2RealProblem extends TextProblem<Text2RealSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [text("inputs"), { type: "real", name: "targets", key: "targets", length: this.ntasks }];
  }
}

/** A question as `inputs` and a passage as `context` in, text out. Id 2 is reserved for `<EOQ>`. */
export abstract class QuestionAndContext2TextProblem extends TextProblem<QuestionAndContext2TextSample> {
  /** @internal */
  override sampleFields(): Field[] {
    return [text("inputs", this.inputsPrefix), text("context"), text("targets", this.targetsPrefix)];
  }
}

for (const { prototype } of [Text2ClassProblem, TextConcat2ClassProblem]) {
  Object.assign(prototype, { numClasses: undefined, classLabels: undefined });
}
nameAsOurs(ChatProblem.prototype, ["tokenizer", "chatTemplate"]);
Object.assign(Text2RealProblem.prototype, { ntasks: 1 });
Object.assign(QuestionAndContext2TextProblem.prototype, { additionalReservedTokens: ["<EOQ>"] });
