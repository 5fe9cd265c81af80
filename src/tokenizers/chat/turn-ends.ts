// Finds the end-of-turn token in what a template prints after an answer. It is given only the template's own text.
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { TURN_EDGE } from "./marks.js";

/** Such as `<|im_end|>`, `</s>` or `[END]`, with any white space before it. */
const LEADING_TAG = /^\s*(?:<[^<>\s]+>|\[[^[\]\s]+\])/;

export class TurnEnds {
  private readonly isTokenByTag = new Map<string, boolean>();

  constructor(
    private readonly tokenizer: Tokenizer,
    private readonly eosToken: string | undefined,
  ) {}

  /**
   * The text from the end of an answer to the end of its end-of-turn token, or "" if it has none. `following` is all
   * that is rendered after the answer, with turn edges, and with placeholders for the contents.
   */
  closing(following: string): string {
    const edge = following.indexOf(TURN_EDGE);
    const restOfTurn = edge < 0 ? following : following.slice(0, edge);
    if (restOfTurn.trim() !== "") return this.closingIn(restOfTurn);
    // A tag beyond the turn is usually the next header. It closes the turn only if it also closes whole texts.
    const rest = following.replaceAll(TURN_EDGE, "");
    const tag = this.leadingTag(rest);
    const closesTexts = tag.trim() === this.eosToken || rest.trimEnd().endsWith(tag.trim());
    return closesTexts ? tag : "";
  }

  /**
   * Of several tags in a row, the first that is one token ends the turn, or the first of all if none is. The
   * tokenizer's own end token counts too if it comes straight after, since the model must write it to stop.
   */
  private closingIn(restOfTurn: string): string {
    let tags = "";
    for (;;) {
      const tag = this.leadingTag(restOfTurn.slice(tags.length));
      if (tag === "") return this.leadingTag(restOfTurn);
      tags += tag;
      if (!this.isToken(tag.trim())) continue;
      const { eosToken = "" } = this;
      const eosFollows = !tags.endsWith(eosToken) && restOfTurn.startsWith(eosToken, tags.length);
      return eosFollows ? tags + eosToken : tags;
    }
  }

  private leadingTag(text: string): string {
    const spaces = text.length - text.trimStart().length;
    if (this.eosToken && text.startsWith(this.eosToken, spaces)) return text.slice(0, spaces + this.eosToken.length);
    return LEADING_TAG.exec(text)?.[0] ?? "";
  }

  private isToken(tag: string): boolean {
    let isToken = this.isTokenByTag.get(tag);
    if (isToken === undefined) {
      isToken = this.tokenizer.decodeList(this.tokenizer.encode(tag)).includes(tag);
      this.isTokenByTag.set(tag, isToken);
    }
    return isToken;
  }
}
