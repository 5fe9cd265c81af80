// Finds what the assistant says in a rendered conversation. Messages may spell anything, so the real text is never
// searched. The template itself marks where each turn starts. A rendering with placeholders shows what it puts before
// and after an answer in that turn, and the answer is what lies between the two, however the template has changed it.
import { ChatTemplateError, unclearAnswers } from "./errors.js";
import { ANSWER, GENERATION_END, GENERATION_START, PROMPT, TURN_EDGE, type Span } from "./marks.js";
import { LACKS_CONTENT, REASONING_KEYS, type ChatMessage } from "./messages.js";
import type { ChatTemplate } from "./template.js";
import type { TurnEnds } from "./turn-ends.js";

export interface RenderedChat {
  text: string;
  /** What the assistant says, and its end-of-turn tokens, in order. */
  spans: Span[];
}

/** The keys that hold something that the assistant says. */
const SAID_KEYS = ["tool_calls", "function_call", ...REASONING_KEYS];

const ONE_EXCHANGE = [
  { role: "user", content: PROMPT },
  { role: "assistant", content: ANSWER },
];

function withPlaceholder(message: ChatMessage, placeholder: string): ChatMessage {
  const kept = Object.entries(message).filter(([key]) => !SAID_KEYS.includes(key) && key !== LACKS_CONTENT);
  return { ...Object.fromEntries(kept), role: message.role, content: placeholder };
}

function withoutAnswers(messages: readonly ChatMessage[]): ChatMessage[] {
  return messages.map((message) => (message.role === "assistant" ? withPlaceholder(message, ANSWER) : message));
}

function withoutContents(messages: readonly ChatMessage[]): ChatMessage[] {
  return messages.map((message) => withPlaceholder(message, message.role === "assistant" ? ANSWER : PROMPT));
}

function withoutGenerationMarks(text: string): string {
  return text.replaceAll(GENERATION_START, "").replaceAll(GENERATION_END, "");
}

/** For each answer in a rendering without contents, the text after it: to the next answer, and then the last turns. */
function textsAfterAnswers(outline: string): string[] {
  const stretches = outline.split(ANSWER).slice(1);
  const last = stretches.length - 1;
  return stretches.map((stretch, index) => (index < last ? stretch + ANSWER + stretches[last] : stretch));
}

export class AnswerFinder {
  private readonly generationPrompts: string[];

  constructor(
    private readonly template: ChatTemplate,
    private readonly turnEnds: TurnEnds,
  ) {
    const prompts = [template.generationPrompt(), template.generationPrompt({ enable_thinking: true })];
    this.generationPrompts = prompts.filter((prompt) => prompt !== "");
  }

  render(messages: readonly ChatMessage[]): RenderedChat {
    return this.template.hasGenerationMarks ? this.byMarks(messages) : this.byPlaceholders(messages);
  }

  private byPlaceholders(messages: readonly ChatMessage[]): RenderedChat {
    const turns = this.template.renderMarked(messages).split(TURN_EDGE);
    const frames = this.renderPlaceholders(withoutAnswers(messages)).split(TURN_EDGE);
    const outline = this.renderPlaceholders(withoutContents(messages));
    const closings = textsAfterAnswers(outline).map((following) => this.turnEnds.closing(following));
    const answerCount = messages.filter(({ role }) => role === "assistant").length;
    if (closings.length > answerCount) throw unclearAnswers("it repeats an answer");
    const frameCount = frames.filter((frame) => frame.includes(ANSWER)).length;
    if (frameCount < closings.length) throw unclearAnswers("it does not print each answer in a round of one loop");
    if (frames.length !== turns.length || frameCount > closings.length) {
      throw unclearAnswers("its turns depend on what the messages say");
    }

    this.requireToolResultsApart(messages, turns, frames);

    const text = turns.join("");
    const spans: Span[] = [];
    let turnStart = 0;
    let answerIndex = 0;
    for (const [index, turn] of turns.entries()) {
      const frame = frames[index];
      if (frame.includes(ANSWER)) {
        // A template may leave out a whole turn, such as one with an empty answer.
        if (turn !== "") spans.push(this.answerIn(text, turn, turnStart, frame, closings[answerIndex]));
        answerIndex++;
      } else if (frame !== turn) {
        throw unclearAnswers("an answer changes the text outside its own turn");
      }
      turnStart += turn.length;
    }
    return { text, spans: spans.filter(({ start, end }) => start < end) };
  }

  /** The real messages have been rendered, so the template's own complaint would mislead. */
  private renderPlaceholders(messages: readonly ChatMessage[]): string {
    try {
      return this.template.renderMarked(messages);
    } catch {
      throw unclearAnswers("it stops when the answers and tool calls are left out");
    }
  }

  /** Some templates print a tool's result inside the turn that called it, where it would be taken for an answer. */
  private requireToolResultsApart(messages: readonly ChatMessage[], turns: string[], frames: string[]): void {
    const isResult = ({ role }: ChatMessage): boolean => !["system", "user", "assistant"].includes(role);
    if (!messages.some(isResult)) return;
    const withoutResults = messages.map((message) => (isResult(message) ? withPlaceholder(message, PROMPT) : message));
    const otherTurns = this.renderPlaceholders(withoutResults).split(TURN_EDGE);
    if (turns.some((turn, index) => frames[index].includes(ANSWER) && turn !== otherTurns[index])) {
      throw unclearAnswers("it prints a tool's result in the assistant's turn");
    }
  }

  /** `frame` is the turn with a placeholder for its answer. */
  private answerIn(text: string, turn: string, turnStart: number, frame: string, closing: string): Span {
    const [fullHeader, ending, ...others] = frame.split(ANSWER);
    if (others.length > 0) throw unclearAnswers("it repeats an answer");
    const header = this.headersOf(fullHeader).find((candidate) => turn.startsWith(candidate));
    if (header === undefined || !turn.slice(header.length).endsWith(ending)) {
      throw unclearAnswers("the text around an answer depends on the answer");
    }
    const answerEnd = turnStart + turn.length - ending.length;
    if ((closing === "" && ending.trim() !== "") || !text.startsWith(closing, answerEnd)) {
      throw unclearAnswers("the text after an answer does not start with an end-of-turn token");
    }
    return { start: turnStart + header.length, end: answerEnd + closing.length };
  }

  /**
   * A plain answer may have more before it than reasoning or a tool call has, such as a space or an empty `<think>`
   * block. The header of those ends where the model would start to write.
   */
  private headersOf(fullHeader: string): string[] {
    if (fullHeader.trim() === "") return [fullHeader, ""];
    const shorter = this.generationPrompts.map((prompt) => {
      const promptAt = Math.max(0, fullHeader.lastIndexOf(prompt));
      return fullHeader.slice(0, promptAt) + prompt;
    });
    return [fullHeader, ...shorter];
  }

  private byMarks(messages: readonly ChatMessage[]): RenderedChat {
    const text = this.template.render(messages);
    const marked = this.template.renderMarked(messages).replaceAll(TURN_EDGE, "");
    const [opening, ...stretches] = marked.split(GENERATION_START).map((part) => part.split(GENERATION_END));
    const arePaired = opening.length === 1 && stretches.every((parts) => parts.length === 2);
    if (!arePaired || withoutGenerationMarks(marked) !== text) {
      throw new ChatTemplateError(
        "The chat template's {% generation %} marks are nested, unpaired, or in text that it changes later. " +
          "Put one pair around each answer, where it is printed.",
      );
    }

    const unmarkedClosings = this.unmarkedClosings(messages);
    const spans: Span[] = [];
    let start = opening[0].length;
    for (const [said, after] of stretches) {
      const end = start + said.length;
      spans.push({ start, end });
      const closing = unmarkedClosings.find((candidate) => after.startsWith(candidate));
      if (closing) spans.push({ start: end + closing.search(/\S/), end: end + closing.length });
      start = end + after.length;
    }
    return { text, spans };
  }

  /** The texts from an `{% endgeneration %}` to the end of an end-of-turn token that the marks leave out. */
  private unmarkedClosings(messages: readonly ChatMessage[]): string[] {
    let outline: string;
    try {
      outline = this.template.renderMarked(withoutContents(messages));
    } catch {
      // A template may refuse a tool's result once the call before it is gone.
      outline = this.template.renderMarked(ONE_EXCHANGE);
    }
    return textsAfterAnswers(outline).flatMap((following) => {
      const closing = this.turnEnds.closing(withoutGenerationMarks(following));
      const markedLength = following.replaceAll(TURN_EDGE, "").indexOf(GENERATION_END);
      return markedLength >= 0 && markedLength < closing.length ? [closing.slice(markedLength)] : [];
    });
  }
}
