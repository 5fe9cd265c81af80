// A conversation to the ids of `apply_chat_template`, with the loss on what the assistant says.
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { AnswerFinder } from "./answer-spans.js";
import { ChatTemplateError } from "./errors.js";
import { LossMasker, encodeAll } from "./loss-mask.js";
import { hasLoneSurrogate, type ChatMessage } from "./messages.js";
import { TEMPLATE_DATE } from "./python.js";
import { ChatTemplate } from "./template.js";
import { TurnEnds } from "./turn-ends.js";

export interface EncodedChat {
  ids: Int32Array;
  /** 1 for each id of what the assistant says and of its end-of-turn token, and 0 for the others. */
  lossMask: Uint8Array;
  /** How often the messages' contents spell a special token. */
  spelledSpecialTokens: number;
}

/** A template is text, so its special tokens get their ids only if the tokenizer looks for them in text. */
function requireSpecialTokens(tokenizer: Tokenizer): void {
  const { eosId } = tokenizer;
  if (eosId === undefined) return;
  const [eosToken] = tokenizer.decodeList([eosId]);
  if (tokenizer.encode(eosToken).includes(eosId)) return;
  throw new ChatTemplateError(
    `The tokenizer reads ${JSON.stringify(eosToken)} as plain text, so a chat template cannot write special tokens. ` +
      "Use the model's tokenizer.json, and do not split special tokens.",
  );
}

export class ChatEncoder {
  /** If the template reads the date, the day that it is always told, such as "2024-07-26". */
  readonly fixedDate: string | undefined;
  private readonly finder: AnswerFinder;
  private readonly masker: LossMasker;

  constructor(
    private readonly tokenizer: Tokenizer,
    template: string,
  ) {
    requireSpecialTokens(tokenizer);
    const parsed = new ChatTemplate(template, tokenizer);
    this.fixedDate = parsed.readsDate ? TEMPLATE_DATE : undefined;
    this.finder = new AnswerFinder(parsed, new TurnEnds(tokenizer, parsed.eosToken));
    this.masker = new LossMasker(tokenizer);
  }

  /** It throws a `ChatTemplateError` if the template refuses the messages, or if the answers cannot be told apart. */
  encode(messages: readonly ChatMessage[]): EncodedChat {
    if (hasLoneSurrogate(messages)) {
      throw new ChatTemplateError("A message has half of a surrogate pair, which is not a character. Remove it.");
    }
    const { text, spans } = this.finder.render(messages);
    const encoded = encodeAll(this.tokenizer, [text]);
    const ids = encoded.ids.slice(0, encoded.starts[1]);
    const lossMask = this.masker.mask(text, ids, spans);
    const contents = messages.map(({ content }) => content);
    const { spelledSpecialTokens = 0 } = encodeAll(this.tokenizer, contents);
    return { ids, lossMask, spelledSpecialTokens };
  }
}
