// Cuts texts as a byte-level BPE tokenizer does, for training one.
import type { TokenTable } from "../core/token-table.js";
import type { Utf8Texts } from "../core/tokenizer.js";
import { encodeUtf8 } from "../platform/index.js";
import { Pattern } from "../published/codes.js";
import { Engine } from "../published/engine.js";
import { patternStep } from "./pre-tokenizers.js";

/** An engine with no model lists its words in place of their ids. */
function wordLister(specialTokens: readonly string[]): Engine {
  const engine = new Engine();
  engine.addPreTokenizer(patternStep(Pattern.gpt2));
  const spellings = specialTokens.filter((token) => token !== "").map(encodeUtf8);
  engine.setAddedTokens(
    false,
    spellings.map((spelling) => ({ spelling, id: 0, flags: 0 })),
  );
  return engine;
}

/** A table is filled by many calls, which share one engine. */
const listers = new WeakMap<TokenTable, { key: string; engine: Engine }>();

/** Cuts texts by GPT-2's pattern, and adds the pieces to the table. Each special token is a piece of its own. */
export function splitLikeGpt2(texts: Utf8Texts, table: TokenTable, specialTokens: readonly string[]): void {
  const key = JSON.stringify(specialTokens);
  if (listers.get(table)?.key !== key) listers.set(table, { key, engine: wordLister(specialTokens) });
  const { ids: bounds, starts, bytesAt } = listers.get(table)!.engine.encodeTexts(texts);
  for (let index = 0; index < bounds.length; index++) bounds[index] -= bytesAt;
  const piecesBefore = table.numbers().length;
  table.addTokens(texts.bytes, bounds, 2);
  for (let text = 1; text < starts.length; text++) table.textStarts.push(piecesBefore + starts[text] / 2);
}
