// The added tokens of a tokenizer.json, which get their ids wherever a text spells them, before the model sees it.
import { encodeUtf8 } from "../platform/index.js";
import { AddedFlag } from "../published/codes.js";
import type { AddedSpelling, Engine } from "../published/engine.js";
import { NotCovered, type Section } from "./section.js";

export interface AddedToken {
  id: number;
  content: string;
  /** What is looked for, and what the token decodes to: its content, normalized if the token asks for that. */
  spelling: string;
  isNormalized: boolean;
  /** Made of `AddedFlag`s. */
  flags: number;
}

const FLAG_FIELDS = {
  special: AddedFlag.special,
  single_word: AddedFlag.singleWord,
  lstrip: AddedFlag.stripsBefore,
  rstrip: AddedFlag.stripsAfter,
};

/** The engine must have its vocabulary and its normalizers. */
export function readAddedTokens(sections: Section[], engine: Engine): AddedToken[] {
  const tokens = new Map<string, AddedToken>();
  // The oracle does not go by the ids in the file. It numbers the tokens that the model lacks after the model's own.
  let nextId = engine.call.tokenCount.value;
  for (const section of sections) {
    section.count("id");
    const content = section.string("content");
    const isNormalized = section.boolean("normalized");
    const flags = Object.entries(FLAG_FIELDS).reduce(
      (sum, [name, flag]) => (section.boolean(name) ? sum | flag : sum),
      0,
    );
    section.requireAllRead();
    if (content === "") continue;
    if (tokens.has(content)) throw new NotCovered("an added token that is listed twice");
    let id = engine.idOf(content);
    if (id === undefined) {
      id = nextId;
      nextId++;
      if (engine.tokenOf(id) !== undefined) throw new NotCovered("gaps in the ids of its vocabulary");
    }
    tokens.set(content, {
      id,
      content,
      spelling: isNormalized ? engine.normalize(content) : content,
      isNormalized,
      flags,
    });
  }
  return [...tokens.values()];
}

function requireDistinct(tokens: AddedToken[]): void {
  const spellings = new Set(tokens.map(({ spelling }) => spelling));
  if (spellings.size < tokens.length || spellings.has("")) throw new NotCovered("added tokens that normalize alike");
  // Such a token could lie inside the white space that the token before it has stripped.
  const stripsItself = ({ spelling, flags }: AddedToken): boolean => {
    return (flags & AddedFlag.stripsBefore) !== 0 && /^[\s\x85]/.test(spelling);
  };
  if (tokens.some(stripsItself) && tokens.some(({ flags }) => flags & AddedFlag.stripsAfter)) {
    throw new NotCovered("added tokens that strip each other's white space");
  }
}

export function installAddedTokens(engine: Engine, tokens: AddedToken[], splitsSpecialTokens: boolean): void {
  if (tokens.some(({ flags }) => flags & AddedFlag.singleWord)) engine.loadClasses(["word"]);
  engine.loadClasses(["space"]);
  const toSpelling = ({ spelling, id, flags }: AddedToken): AddedSpelling => {
    const isIgnored = splitsSpecialTokens && (flags & AddedFlag.special) !== 0;
    return { spelling: encodeUtf8(spelling), id, flags: isIgnored ? flags | AddedFlag.ignored : flags };
  };
  for (const isNormalized of [false, true]) {
    const group = tokens.filter((token) => token.isNormalized === isNormalized);
    requireDistinct(group);
    engine.setAddedTokens(isNormalized, group.map(toSpelling));
  }
}
