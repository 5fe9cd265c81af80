// Where the text of a sample is. A field holds one text, a list of texts, or a conversation. Labels and kept columns
// are no text, and no step looks at them.
import { showValue } from "../support/format.js";
import { filterError } from "./settings.js";
import type { SampleBatch, SampleStep, StepField, StepSample } from "./step.js";

/** Why a text goes. */
export interface Drop {
  reason: string;
}

type Message = Record<string, unknown>;

const TEXT_TYPES = ["text", "texts", "messages"];

/** The fields that a filter works on: the one that its setting `field` names, or else all that hold text. */
export function textFields(filter: string, fields: readonly StepField[], chosen = ""): StepField[] {
  const all = fields.filter(({ type }) => TEXT_TYPES.includes(type));
  const found = all.filter(({ key }) => chosen === "" || key === chosen);
  if (found.length > 0) return found;
  const keys = all.map(({ key }) => key).join(", ");
  throw filterError(filter, `cannot work on the field ${showValue(chosen)}. The fields with text are: ${keys}.`);
}

/** A conversation is checked only when it is encoded. Here it may have ShareGPT's form, or be no list at all. */
function contentKey(message: unknown): string | undefined {
  return ["content", "value"].find((key) => typeof (message as Message | null)?.[key] === "string");
}

/** A table may hold the list as JSON in a string. Undefined if it is no list. */
export function messagesIn(value: unknown): Message[] | undefined {
  try {
    const messages: unknown = typeof value === "string" ? JSON.parse(value) : value;
    return Array.isArray(messages) ? (messages as Message[]) : undefined;
  } catch {
    return undefined;
  }
}

function contentsOf(conversation: unknown): string[] {
  return (messagesIn(conversation) ?? []).flatMap((message) => {
    const key = contentKey(message);
    return key === undefined ? [] : [message[key] as string];
  });
}

export function textsIn(sample: StepSample, { key, type }: StepField): string[] {
  if (type === "messages") return contentsOf(sample[key]);
  return type === "texts" ? (sample[key] as string[]) : [sample[key] as string];
}

/**
 * A step that drops a sample if `judge` gives a reason for any of these fields. The texts of a list or a conversation
 * are judged together, as the paragraphs of one document.
 */
export function judging(fields: readonly StepField[], judge: (text: string) => string | undefined): SampleStep {
  return {
    apply(sample) {
      for (const field of fields) {
        const reason = judge(textsIn(sample, field).join("\n\n"));
        if (reason !== undefined) return reason;
      }
      return sample;
    },
  };
}

function withTexts(sample: StepSample, { key, type }: StepField, texts: string[]): StepSample {
  if (type !== "messages") return { ...sample, [key]: type === "texts" ? texts : texts[0] };
  const next = texts.values();
  const messages = messagesIn(sample[key])!.map((message) => {
    const content = contentKey(message);
    return content === undefined ? message : { ...message, [content]: next.next().value };
  });
  return { ...sample, [key]: messages };
}

/** A step that puts what `rewrite` returns in the place of each text of these fields. */
export function rewriting(fields: readonly StepField[], rewrite: (text: string) => string | Drop): SampleStep {
  return {
    apply(given) {
      let sample = given;
      for (const field of fields) {
        const before = textsIn(sample, field);
        const after = before.map(rewrite);
        const drop = after.find((result) => typeof result !== "string");
        if (drop) return drop.reason;
        if (after.some((text, index) => text !== before[index])) sample = withTexts(sample, field, after as string[]);
      }
      return sample;
    },
  };
}

/** The texts of each of a batch's samples. */
export function* textsOfRows(batch: SampleBatch, fields: readonly StepField[]): Generator<string[], void> {
  const { rows, bytes, bounds, cellCounts } = batch;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let firstCell = 0;
  for (let row = 0; row < rows; row++) {
    const texts: string[] = [];
    for (let cell = 0; cell < cellCounts[row]; cell++) {
      const at = 2 * (firstCell + cell);
      const text = buffer.toString("utf8", bounds[at], bounds[at + 1]);
      if (fields[cell]?.type === "messages") texts.push(...contentsOf(JSON.parse(text)));
      else texts.push(text);
    }
    firstCell += cellCounts[row];
    yield texts;
  }
}
