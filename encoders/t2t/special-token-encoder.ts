// Gives special tokens to an encoder of subwords or of words. Tensor2Tensor has none: it never emits a reserved token.
import { requireText } from "../core/arguments.js";
import { VocabularyError } from "../core/errors.js";
import { specialTokenPattern } from "../core/special-tokens.js";
import { idsToDecode, type DecodeOptions, type TextEncoder } from "../core/text-encoder.js";

/** The id of each special token. `idOf` gives -1 for one that the vocabulary at `path` lacks. */
export function specialTokenIds(
  tokens: readonly string[],
  path: string,
  idOf: (token: string) => number,
): Map<string, number> {
  const missing = tokens.find((token) => idOf(token) < 0);
  if (missing === undefined) return new Map(tokens.map((token) => [token, idOf(token)]));
  throw new VocabularyError(
    `${path} has no entry for the special token ${JSON.stringify(missing)}. ` +
      "Build a new vocabulary with the same --special_tokens.",
  );
}

export class SpecialTokenEncoder implements TextEncoder {
  readonly vocabSize: number;
  private readonly pattern: RegExp;
  private readonly tokenOfId: Map<number, string>;

  /** `separator` is what decoding puts between a special token and its neighbours. */
  constructor(
    private readonly plain: TextEncoder,
    private readonly specialIds: ReadonlyMap<string, number>,
    private readonly separator: string,
  ) {
    this.vocabSize = plain.vocabSize;
    this.pattern = specialTokenPattern([...specialIds.keys()]);
    this.tokenOfId = new Map(Array.from(specialIds, ([token, id]) => [id, token]));
  }

  encode(text: string): number[] {
    requireText("The text", text);
    const stretches = text.split(this.pattern);
    if (stretches.length === 1) return this.plain.encode(text);
    return stretches.flatMap((stretch, at) =>
      at % 2 === 1 ? this.specialIds.get(stretch)! : this.plain.encode(stretch),
    );
  }

  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    // With a separator, every id is a word of its own, and a special token decodes as any other word does.
    if (this.separator !== "") return this.plain.decode(ids, options);
    return this.decodeApart(idsToDecode(ids, options), (plainIds) => [this.plain.decode(plainIds)]).join("");
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return this.plain.decodeList(ids);
  }

  /** Each special token's text, with what `decodePlain` gives for the ids between them. */
  decodeApart(ids: readonly number[], decodePlain: (ids: number[]) => string[]): string[] {
    const texts: string[][] = [];
    let start = 0;
    ids.forEach((id, at) => {
      const token = this.tokenOfId.get(id);
      if (token === undefined) return;
      texts.push(decodePlain(ids.slice(start, at)), [token]);
      start = at + 1;
    });
    texts.push(decodePlain(ids.slice(start)));
    return texts.flat();
  }
}
