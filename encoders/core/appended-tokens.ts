// A tokenizer with further tokens after its own, such as a mixture's task ids. Its files stay as they are.
import { stringList } from "./arguments.js";
import { EncoderTokenizer } from "./encoder-tokenizer.js";
import { specialTokenPattern } from "./special-tokens.js";
import type { DecodeOptions, TextEncoder } from "./text-encoder.js";
import type { Framing, Tokenizer, TokenizerOptions } from "./tokenizer.js";

class AppendedEncoder implements TextEncoder {
  private readonly pattern: RegExp;

  constructor(
    private readonly base: Tokenizer,
    private readonly tokens: readonly string[],
  ) {
    this.pattern = specialTokenPattern(tokens);
  }

  get vocabSize(): number {
    return this.base.vocabSize + this.tokens.length;
  }

  encode(text: string): number[] {
    const { base, tokens } = this;
    return text.split(this.pattern).flatMap((piece, index) => {
      if (index % 2 === 1) return base.vocabSize + tokens.indexOf(piece);
      return piece === "" ? [] : base.encode(piece);
    });
  }

  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    return this.inStretches(ids, (stretch) => [this.base.decode(stretch, options)]).join("");
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return this.inStretches(ids, (stretch) => this.base.decodeList(stretch));
  }

  /** Gives each appended token itself, and what `decodeStretch` makes of the ids between them. */
  inStretches(ids: ArrayLike<number>, decodeStretch: (stretch: number[]) => string[]): string[] {
    const texts: string[][] = [];
    let stretch: number[] = [];
    for (const id of Array.from(ids)) {
      const token: string | undefined = this.tokens[id - this.base.vocabSize];
      if (token === undefined) {
        stretch.push(id);
        continue;
      }
      texts.push(decodeStretch(stretch), [token]);
      stretch = [];
    }
    return [...texts, decodeStretch(stretch)].flat();
  }
}

class AppendedTokenizer extends EncoderTokenizer<AppendedEncoder> {
  readonly padId: number | undefined;
  readonly eosId: number | undefined;
  override readonly unknownId: number | undefined;

  constructor(
    private readonly base: Tokenizer,
    tokens: readonly string[],
  ) {
    super(new AppendedEncoder(base, tokens), base.files);
    this.padId = base.padId;
    this.eosId = base.eosId;
    this.unknownId = base.unknownId;
  }

  framing(texts: "one" | "several"): Framing {
    return this.base.framing(texts);
  }

  override spans(ids: readonly number[]): string[] {
    return this.wrapped.inStretches(ids, (stretch) => this.base.spans(stretch));
  }
}

/** `tokenizer` itself, if the options append nothing. */
export function withAppendedTokens(tokenizer: Tokenizer, { appendedTokens = [] }: TokenizerOptions): Tokenizer {
  const tokens = stringList("appendedTokens", appendedTokens);
  return tokens.length === 0 ? tokenizer : new AppendedTokenizer(tokenizer, tokens);
}
