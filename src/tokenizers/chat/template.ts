// Renders a chat template as `transformers` does, with marks that show where its turns are.
import { createRequire } from "node:module";
import type { Template } from "@huggingface/jinja";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { errorMessage } from "../../support/errors.js";
import { ChatTemplateError } from "./errors.js";
import { GENERATION_END, GENERATION_START } from "./marks.js";
import { forTemplate, hasLoneSurrogate, type ChatMessage } from "./messages.js";
import { tokenVariables } from "./model-files.js";
import { formatDate, printed, strip } from "./python.js";
import { FORMAT_DATE, PRINT, STRIP, namesIn, usePythonFunctions, withTurnEdges } from "./syntax-tree.js";
import { printsBeforeLeavingLoop, type SyntaxNode } from "./syntax-tree.js";

const GENERATION_TAG = /\{%(-?)\s*(end)?generation\s*(-?)%\}/g;
const START_VARIABLE = "__generation_start";
const END_VARIABLE = "__generation_end";
const LONGEST_REASON = 200;

/** A template may put a message's text into its error, so this keeps it to one short line. */
function reasonOf(error: unknown): string {
  const line = errorMessage(error).replace(/[\s\p{Cc}\p{Surrogate}]+/gu, " ");
  return line.slice(0, LONGEST_REASON).trim().replace(/[.!]$/, "");
}

function treeOf(template: Template): SyntaxNode {
  return template.parsed as SyntaxNode;
}

function parse(source: string): Template {
  const jinja = createRequire(import.meta.url)("@huggingface/jinja") as typeof import("@huggingface/jinja");
  try {
    // Python's Jinja reads every kind of line break as "\n".
    return new jinja.Template(source.replace(/\r\n?/g, "\n"));
  } catch (error) {
    // The parser stumbles with a TypeError when it runs off the end.
    const reason = error instanceof TypeError ? "a tag or a block is not closed" : reasonOf(error);
    throw new ChatTemplateError(`The chat template is not valid Jinja: ${reason}. Correct it, or use another.`);
  }
}

/** The library drops generation tags. Each becomes a block that prints a variable, and strips the same white space. */
function withGenerationVariables(source: string): string {
  return source.replace(GENERATION_TAG, (_tag, before: string, end: string | undefined, after: string) => {
    return `{%${before} if true %}{{ ${end ? END_VARIABLE : START_VARIABLE} }}{% endif ${after}%}`;
  });
}

export class ChatTemplate {
  readonly hasGenerationMarks: boolean;
  readonly readsDate: boolean;
  readonly eosToken: string | undefined;
  private readonly plain: Template;
  private readonly marked: Template;
  private readonly variables: Record<string, unknown>;

  constructor(source: string, tokenizer: Tokenizer) {
    if (hasLoneSurrogate(source)) throw new ChatTemplateError("The chat template is not valid text. Save it as UTF-8.");
    this.plain = parse(source);
    this.marked = parse(withGenerationVariables(source));
    if (printsBeforeLeavingLoop(treeOf(this.plain))) {
      throw new ChatTemplateError(
        "The chat template prints text before a {% break %} or {% continue %}, which is not supported. " +
          "Use {% if %} in its place.",
      );
    }
    const markedTree = treeOf(this.marked);
    const names = namesIn(markedTree);
    this.hasGenerationMarks = names.has(START_VARIABLE);
    this.readsDate = names.has("strftime_now");
    usePythonFunctions(treeOf(this.plain));
    usePythonFunctions(markedTree);
    markedTree.body = withTurnEdges(markedTree.body!);

    const tokens = tokenVariables(tokenizer, names);
    this.eosToken = tokens.eos_token;
    this.variables = {
      ...tokens,
      tools: null,
      documents: null,
      add_generation_prompt: false,
      [START_VARIABLE]: GENERATION_START,
      [END_VARIABLE]: GENERATION_END,
      [STRIP]: strip,
      [PRINT]: printed,
      [FORMAT_DATE]: formatDate,
    };
  }

  render(messages: readonly ChatMessage[]): string {
    return this.run(this.plain, messages);
  }

  /** The text with the turn edges and the generation marks of ./marks.ts. */
  renderMarked(messages: readonly ChatMessage[]): string {
    return this.run(this.marked, messages);
  }

  /** What the template adds to a question to make the model answer. It is empty if that cannot be found out. */
  generationPrompt(variables: { enable_thinking?: boolean } = {}): string {
    const messages = [{ role: "user", content: "Hello" }];
    try {
      const question = this.render(messages);
      const prompted = this.run(this.plain, messages, { ...variables, add_generation_prompt: true });
      return prompted.startsWith(question) ? prompted.slice(question.length) : "";
    } catch {
      return "";
    }
  }

  private run(template: Template, messages: readonly ChatMessage[], overrides = {}): string {
    try {
      return template.render({ ...this.variables, ...overrides, messages: messages.map(forTemplate) });
    } catch (error) {
      throw new ChatTemplateError(
        `The chat template stops on this conversation: ${reasonOf(error)}. Change the messages or the template.`,
      );
    }
  }
}
