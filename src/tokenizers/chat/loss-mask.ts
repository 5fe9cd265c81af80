// Turns spans of a text into a mask on its ids.
//
// A tokenizer may normalize text, drop white space or add a dummy prefix, so places in the text are not places among
// the tokens. Both are measured in the tokens' own spellings, put end to end. However a text is cut into tokens, its
// spelling is the same, so the spelling of the text before an edge tells where that edge is.
import type { IdLists, Tokenizer } from "../../../encoders/core/tokenizer.js";
import { ChatTemplateError } from "./errors.js";
import type { Span } from "./marks.js";

/**
 * Each stretch between two edges is encoded after this many code units of the text before it, so that it is not taken
 * for the start of a text. They hold any special token whole.
 */
const CONTEXT_LENGTH = 64;

/** The result is valid until the tokenizer encodes again. */
export function encodeAll(tokenizer: Tokenizer, texts: readonly string[]): IdLists {
  const bounds = new Int32Array(2 * texts.length);
  let length = 0;
  for (const [index, text] of texts.entries()) {
    bounds[2 * index] = length;
    length += Buffer.byteLength(text);
    bounds[2 * index + 1] = length;
  }
  return tokenizer.encodeTexts({ bytes: Buffer.from(texts.join("")), bounds });
}

/** Spans that touch become one. */
function joined(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const { start, end } of spans) {
    const last = result.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else result.push({ start, end });
  }
  return result;
}

function contextStart(text: string, edge: number): number {
  let start = edge;
  // A special token may swallow any amount of white space after it.
  while (start > 0 && /[\s\x85]/.test(text[start - 1])) start--;
  start = Math.max(0, start - CONTEXT_LENGTH);
  const cutsCharacter = start > 0 && text.codePointAt(start - 1)! > 0xffff;
  return cutsCharacter ? start - 1 : start;
}

export class LossMasker {
  private readonly spellings: (string | undefined)[];

  constructor(private readonly tokenizer: Tokenizer) {
    this.spellings = new Array<string | undefined>(tokenizer.vocabSize);
  }

  /** A token gets 1 if any of it lies in a span, as in `transformers`. `ids` are those of the whole text. */
  mask(text: string, ids: Int32Array, spans: readonly Span[]): Uint8Array {
    const edges = joined(spans).flatMap(({ start, end }) => [start, end]);
    const places = this.placesOf(edges, text, this.spell(ids));
    const mask = new Uint8Array(ids.length);
    let spanAt = 0;
    let tokenStart = 0;
    for (let index = 0; index < ids.length; index++) {
      while (spanAt < places.length && tokenStart >= places[spanAt + 1]) spanAt += 2;
      if (spanAt === places.length) break;
      const tokenEnd = tokenStart + this.spellingOf(ids[index]).length;
      if (tokenEnd > places[spanAt]) mask[index] = 1;
      tokenStart = tokenEnd;
    }
    return mask;
  }

  /** Where each edge of `text` is in its `spelling`. */
  private placesOf(edges: readonly number[], text: string, spelling: string): number[] {
    const texts = edges.flatMap((edge, index) => {
      const previous = index === 0 ? 0 : edges[index - 1];
      const start = contextStart(text, previous);
      return [text.slice(start, previous), text.slice(start, edge)];
    });
    const { ids, starts } = encodeAll(this.tokenizer, texts);
    const spellText = (index: number): string => this.spell(ids.subarray(starts[index], starts[index + 1]));
    let place = 0;
    return edges.map((_, index) => {
      const context = spellText(2 * index);
      const extended = spellText(2 * index + 1);
      const stretch = extended.slice(context.length);
      if (!extended.startsWith(context) || !spelling.startsWith(stretch, place)) {
        throw new ChatTemplateError(
          "The tokenizer changes the text across the edge of an answer, so the answer's tokens cannot be told. " +
            "Use a chat template with special tokens around each answer.",
        );
      }
      place += stretch.length;
      return place;
    });
  }

  private spell(ids: Int32Array): string {
    let spelling = "";
    for (const id of ids) spelling += this.spellingOf(id);
    return spelling;
  }

  private spellingOf(id: number): string {
    this.spellings[id] ??= this.tokenizer.decodeList([id])[0];
    return this.spellings[id];
  }
}
