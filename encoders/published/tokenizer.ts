// The `Tokenizer` of a published model. Its format supplies a `Codec`, and ./special-ids.ts supplies the special ids.
import { requireText } from "../core/arguments.js";
import { VocabularyError } from "../core/errors.js";
import type { DecodeOptions } from "../core/text-encoder.js";
import type { TokenList } from "../core/token-table.js";
import { pathOf, type Framing, type IdLists, type Tokenizer } from "../core/tokenizer.js";
import type { TokenizerFile, Utf8Texts } from "../core/tokenizer.js";
import { encodeUtf8, showValue } from "../platform/index.js";
import type { SpecialIds } from "./special-ids.js";

/** Text to ids and back, with no special ids around them. */
export interface Codec {
  readonly vocabSize: number;
  readonly unknownId: number | undefined;
  idOf(token: string): number | undefined;
  tokenOf(id: number): string | undefined;
  encodeTexts(texts: Utf8Texts): IdLists;
  encodePieces?: (pieces: TokenList) => IdLists;
  decode(ids: readonly number[]): string;
}

/** Text that is not valid UTF-8 may go on for ever, and decoding it again for each id would take quadratic time. */
const MOST_PENDING_IDS = 64;
const MOST_CONTEXT_IDS = 8;

export class PublishedTokenizer implements Tokenizer {
  readonly vocabSize: number;
  readonly padId: number | undefined;
  readonly eosId: number | undefined;
  readonly unknownId: number | undefined;
  readonly encodePieces?: (pieces: TokenList) => IdLists;

  constructor(
    private readonly codec: Codec,
    private readonly specialIds: SpecialIds,
    readonly files: readonly TokenizerFile[],
  ) {
    this.vocabSize = codec.vocabSize;
    this.padId = specialIds.padId;
    this.eosId = specialIds.eosId;
    this.unknownId = codec.unknownId;
    this.encodePieces = codec.encodePieces;
  }

  framing(texts: "one" | "several"): Framing {
    return this.specialIds.framing(texts);
  }

  encode(text: string): number[] {
    requireText("The text", text);
    const bytes = encodeUtf8(text);
    return Array.from(this.codec.encodeTexts({ bytes, bounds: Int32Array.of(0, bytes.length) }).ids);
  }

  encodeTexts(texts: Utf8Texts): IdLists {
    return this.codec.encodeTexts(texts);
  }

  decode(ids: ArrayLike<number>, { stripExtraneous = false }: DecodeOptions = {}): string {
    const list = this.checked(ids);
    return this.codec.decode(stripExtraneous ? this.specialIds.stripped(list) : list);
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return this.checked(ids).map((id) => this.codec.tokenOf(id) ?? "");
  }

  /** A character may be spread over several ids. It goes to the last of them, and the others are empty. */
  spans(ids: readonly number[]): string[] {
    const list = this.checked(ids);
    // A decoder treats a text's first token apart, so each id is decoded after the last ids that gave some text.
    let context: number[] = [];
    // The ids since the text last ended in a whole character, and the text that these and the context have given.
    let pending: number[] = [];
    let given = "";
    return list.map((id, index) => {
      pending.push(id);
      const text = this.codec.decode([...context, ...pending]);
      const mayGoOn = text.endsWith("\ufffd") && index + 1 < list.length && pending.length < MOST_PENDING_IDS;
      if (mayGoOn) {
        const span = text.replace(/\ufffd+$/, "").slice(given.length);
        given += span;
        return span;
      }
      const span = text.startsWith(given) ? text.slice(given.length) : this.codec.decode(pending);
      context = span === "" ? [...context, ...pending].slice(-MOST_CONTEXT_IDS) : pending;
      given = this.codec.decode(context);
      pending = [];
      return span;
    });
  }

  private checked(ids: ArrayLike<number>): number[] {
    const list = Array.from(ids);
    const index = list.findIndex((id) => !Number.isInteger(id) || id < 0 || id >= this.vocabSize);
    if (index < 0) return list;
    throw new VocabularyError(
      `${showValue(list[index])} is not an id of ${pathOf(this.files[0])}, whose ids are 0 to ${this.vocabSize - 1}. ` +
        "Decode with the tokenizer that encoded.",
    );
  }
}
