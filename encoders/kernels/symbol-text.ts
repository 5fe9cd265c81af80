// The distinct tokens of a corpus laid end to end, in the form that the suffix trie reads.
import {
  CODE_POINTS,
  UNDERSCORE,
  alwaysEscapedIn,
  decodeSequence,
  isAlwaysEscaped,
  sequence,
  sequenceLength,
  spellEscape,
} from "./characters";
import { Column, common } from "./memory";

/**
 * A cell is a character's symbol in its high bits, and in its low ones the count of its token, capped: the trie only
 * asks whether counts add up to a min-count, and so gets both from one read of memory.
 */
export const WEIGHT_BITS = 10;
export const MAX_WEIGHT = (1 << WEIGHT_BITS) - 1;
/** The symbol of the cell that follows each token. Characters are numbered from 1. */
export const END_OF_TOKEN = 0;
/** The trie reads a key's worth of cells at a time. */
const READ_AHEAD = 64;

@unmanaged
class SymbolText {
  cells: Column<i32>;
  cellCount: i32;
  /** Where each token's cells start, and at the end their total. */
  starts: Column<i32>;
  counts: Column<f64>;
  tokenCount: i32;
  symbolCount: i32;
}

export const text = common<SymbolText>();
/** The code point of each symbol. Entry 0 is unused. */
export let alphabet: Column<i32> = Column.ofLength<i32>(0);
let symbols: Column<i32> = Column.ofLength<i32>(0);

/** The most cells that this much UTF-8 can need, apart from those that end its tokens. It is read in blocks of 16. */
export function cellsFor(bytes: Column<u8>, length: i32): f64 {
  let escapes = 0;
  for (let at = 0; at < length; at += 16) escapes += alwaysEscapedIn(bytes.from(at));
  return <f64>length + 3.0 * escapes;
}

export function openText(cellRoom: i32, tokenRoom: i32): void {
  text.cells = Column.ofLength<i32>(cellRoom + 2 * tokenRoom + READ_AHEAD);
  text.starts = Column.ofLength<i32>(tokenRoom + 1);
  text.counts = Column.ofLength<f64>(tokenRoom);
  text.symbolCount = 1;
  symbols = Column.ofLength<i32>(CODE_POINTS);
  alphabet = Column.ofLength<i32>(CODE_POINTS + 1);
}

/** The symbol of a character, which joins the alphabet if it is new. */
export function symbolOf(code: i32): i32 {
  if (symbols[code] == 0) {
    alphabet[text.symbolCount] = code;
    symbols[code] = text.symbolCount++;
  }
  return symbols[code];
}

/**
 * Appends tokens `first` up to `end` of a list. One with count 0 adds to no count, but is sure to get a node. With
 * `escape`, each is escaped and ended by `_`, and the alphabet gets its characters as they were before.
 */
export function addTokens(
  bytes: Column<u8>,
  offsets: Column<i32>,
  amounts: Column<f64>,
  first: i32,
  end: i32,
  escape: bool,
): void {
  const cells = text.cells;
  const known = symbols;
  let length = text.cellCount;
  for (let token = first; token < end; token++) {
    const count = amounts[token];
    const weight = count == 0 ? MAX_WEIGHT : <i32>min<f64>(ceil(count), MAX_WEIGHT);
    for (let at = offsets[token], last = offsets[token + 1]; at < last;) {
      let code = <i32>bytes[at];
      const size = sequenceLength(code);
      if (size > 1) code = decodeSequence(bytes, at, size);
      at += size;
      const symbol = known[code] != 0 ? known[code] : symbolOf(code);
      if (!escape || !isAlwaysEscaped(code)) {
        cells[length++] = (symbol << WEIGHT_BITS) | weight;
      } else {
        for (let i = 0, spelled = spellEscape(code); i < spelled; i++)
          cells[length++] = (symbolOf(sequence[i]) << WEIGHT_BITS) | weight;
      }
    }
    if (escape) cells[length++] = (symbolOf(UNDERSCORE) << WEIGHT_BITS) | weight;
    cells[length++] = END_OF_TOKEN;
    text.counts[text.tokenCount++] = count;
    text.starts[text.tokenCount] = length;
  }
  text.cellCount = length;
}
