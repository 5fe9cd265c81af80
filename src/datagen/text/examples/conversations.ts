// Conversations to ids, through the job's chat template.
import { isDeepStrictEqual } from "node:util";
import { VocabularyError } from "../../../../encoders/core/errors.js";
import { IntList } from "../../../../encoders/core/growing.js";
import { EncodingFailure, type Tokenizer, type Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { decodeUtf8 } from "../../../../encoders/core/utf8.js";
import { ProblemError } from "../../../problem/errors.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { exists, readBytes } from "../../../storage/files.js";
import { absolutePath } from "../../../storage/paths.js";
import { showValue } from "../../../support/format.js";
import { ChatEncoder, type EncodedChat } from "../../../tokenizers/chat/encoder.js";
import { ChatTemplateError } from "../../../tokenizers/chat/errors.js";
import { toMessages } from "../../../tokenizers/chat/messages.js";
import { chatTemplateIn } from "../../../tokenizers/chat/model-files.js";
import { withUnlikeValuesAltered } from "../../../tokenizers/chat/unlike-values.js";
import type { Job } from "../../job/job.js";
import type { Planning } from "../../job/pipeline.js";
import { textSpec } from "../plan.js";
import type { EncodedRows } from "./rows.js";

/** The text of the template: the setting, or the file that it names, or else the tokenizer's own. */
export function chooseChatTemplate({ definition, recorder }: Planning, tokenizer: Tokenizer): string {
  const { notice, dependsOn } = recorder.context;
  const given = definition.settings.chatTemplate;
  let template = given ?? chatTemplateIn(tokenizer.files);
  if (template === undefined) {
    throw new ProblemError(
      `The tokenizer ${definition.vocabulary!.tokenizer} has no chat template. Name a chat model's tokenizer, or give ` +
        "a Jinja template with --chat_template=FILE.",
    );
  }
  if (given !== undefined && !/\{[{%]/.test(given)) {
    const path = absolutePath(given);
    dependsOn(path);
    if (!exists(path))
      throw new ProblemError(`The chat template ${showValue(given)} is no Jinja template, and no file.`);
    template = readBytes(path)
      .toString()
      .replace(/^\uFEFF/, "")
      .replaceAll("\r\n", "\n");
  }
  const { fixedDate } = new ChatEncoder(tokenizer, template);
  if (fixedDate)
    notice(`The chat template asks for the date. It is always told ${fixedDate}, so that the data repeats.`);
  return template;
}

function encodeList(chat: ChatEncoder, list: unknown): EncodedChat | string {
  const messages = toMessages(list);
  return typeof messages === "string" ? messages : chat.encode(messages);
}

/** The conversation's ids, or what is wrong with it. */
function encodeOne(chat: ChatEncoder, cell: string): EncodedChat | string {
  try {
    const value: unknown = JSON.parse(cell);
    // A table may hold the list as JSON in a string.
    const isInString = typeof value === "string" && value.trimStart().startsWith("[");
    const json = isInString ? value : cell;
    const encoded = encodeList(chat, isInString ? JSON.parse(json) : value);
    if (typeof encoded === "string") return encoded;
    // A value that we would print otherwise than Python does matters only if the template prints it.
    const altered = withUnlikeValuesAltered(json);
    if (altered === json || isDeepStrictEqual(encoded, encodeList(chat, JSON.parse(altered)))) return encoded;
    return (
      "The chat template would print a value otherwise than transformers does: a number such as 1.0, an integer " +
      "beyond 2^53 with digits lost, or a key that is a number. Write the value as a string of JSON."
    );
  } catch (error) {
    if (error instanceof SyntaxError) return `its text is not a list of messages in JSON (${error.message}).`;
    if (error instanceof ChatTemplateError) return error.message;
    throw error;
  }
}

/** Each text is a conversation in JSON. One that is broken, and is to be skipped, gets no ids. */
export function encodeConversations(
  job: Job,
  tokenizer: Tokenizer,
  { bytes, bounds }: Utf8Texts,
): Pick<EncodedRows, "cells" | "lossMask"> {
  const chat = job.once("chat encoder", () => new ChatEncoder(tokenizer, textSpec(job).plan.chatTemplate!));
  const ids = new IntList();
  const lossMask = new ByteBuffer();
  const starts = new Int32Array(bounds.length / 2 + 1);
  let spelledSpecialTokens = 0;
  for (let cell = 0; 2 * cell < bounds.length; cell++) {
    const encoded = encodeOne(chat, decodeUtf8(bytes, bounds[2 * cell], bounds[2 * cell + 1]));
    if (typeof encoded !== "string") {
      ids.pushAll(encoded.ids);
      lossMask.append(encoded.lossMask);
      spelledSpecialTokens += encoded.spelledSpecialTokens;
    } else if (job.spec.options.onError === "fail") {
      const advice = "To leave such conversations out, pass --on_error=skip.";
      throw new EncodingFailure(cell, new VocabularyError(`${encoded} ${advice}`));
    }
    starts[cell + 1] = ids.length;
  }
  return { cells: { ids: ids.view(), starts, spelledSpecialTokens }, lossMask: lossMask.contents() };
}
