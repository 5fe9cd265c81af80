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

const isLongInteger = (value: unknown): boolean => Number.isInteger(value) && !Number.isSafeInteger(value);

/** A table may hold the list as JSON in a string. */
function encodeParsed(
  chat: ChatEncoder,
  json: string,
  reviver?: (key: string, value: unknown) => unknown,
): EncodedChat | string {
  const value: unknown = JSON.parse(json, reviver);
  const isInString = typeof value === "string" && value.trimStart().startsWith("[");
  const messages = toMessages(isInString ? JSON.parse(value, reviver) : value);
  return typeof messages === "string" ? messages : chat.encode(messages);
}

/** The conversation's ids, or what is wrong with it. */
function encodeOne(chat: ChatEncoder, json: string): EncodedChat | string {
  try {
    const encoded = encodeParsed(chat, json);
    if (typeof encoded === "string" || !/\d{16}/.test(json)) return encoded;
    // Parsing rounds a long integer, which matters only if the template prints it.
    const withoutLongIntegers = encodeParsed(chat, json, (_, value) => (isLongInteger(value) ? 1 : value));
    if (isDeepStrictEqual(encoded, withoutLongIntegers)) return encoded;
    return "The chat template would print an integer beyond 2^53 with digits lost. Write it as a string.";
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
