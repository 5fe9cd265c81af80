// The decoders of a tokenizer.json. Each turns a list of tokens into a list of texts, which are joined in the end.
import { decodeUtf8, encodeUtf8, isUtf8 } from "../platform/index.js";
import { Prefix } from "../published/codes.js";
import { MARKER } from "../published/engine.js";
import { bytesSpelledBy } from "./byte-alphabet.js";
import { readMetaspace } from "./pre-tokenizers.js";
import type { Readers, Section } from "./section.js";

export type Decoder = (tokens: string[]) => string[];

function byteLevel(section: Section): Decoder {
  section.ignore("add_prefix_space", "trim_offsets", "use_regex");
  return (tokens) => {
    const bytes = tokens.flatMap((token) => bytesSpelledBy(token) ?? Array.from(encodeUtf8(token)));
    return [decodeUtf8(Uint8Array.from(bytes))];
  };
}

/** A run of byte tokens is text only if all of it is valid. Otherwise each byte is U+FFFD. */
function byteFallback(tokens: string[]): string[] {
  const texts: string[] = [];
  let run: number[] = [];
  const endRun = (): void => {
    const bytes = Uint8Array.from(run);
    run = [];
    if (isUtf8(bytes)) texts.push(decodeUtf8(bytes));
    else bytes.forEach(() => texts.push("\ufffd"));
  };
  for (const token of tokens) {
    if (/^<0x[0-9a-fA-F]{2}>$/.test(token)) {
      run.push(parseInt(token.slice(3, 5), 16));
      continue;
    }
    if (run.length > 0) endRun();
    texts.push(token);
  }
  if (run.length > 0) endRun();
  return texts;
}

function metaspace(section: Section): Decoder {
  const inFirstToken = readMetaspace(section).prefix === Prefix.never ? " " : "";
  return (tokens) => tokens.map((token, index) => token.replaceAll(MARKER, index === 0 ? inFirstToken : " "));
}

function replace(section: Section): Decoder {
  const literal = section.section("pattern").string("String", "");
  const content = section.string("content");
  if (literal === "") throw section.notCovered("pattern");
  return (tokens) => tokens.map((token) => token.split(literal).join(content));
}

function strip(section: Section): Decoder {
  const content = section.string("content");
  const atStart = section.count("start");
  if (section.count("stop") > 0) throw section.notCovered("stop");
  return (tokens) =>
    tokens.map((token) => {
      let count = 0;
      while (count < atStart && content !== "" && token.startsWith(content, count * content.length)) count++;
      return token.slice(count * content.length);
    });
}

/** What WordPiece's `cleanup` replaces within each token, in this order. */
const CLEANUPS = [
  ...[".", "?", "!", ","].map((mark) => [` ${mark}`, mark]),
  [" ' ", "'"],
  [" n't", "n't"],
  [" 'm", "'m"],
  [" do not", " don't"],
  ...["'s", "'ve", "'re"].map((ending) => [` ${ending}`, ending]),
];

function wordPiece(section: Section): Decoder {
  const prefix = section.string("prefix");
  const cleanups = section.boolean("cleanup") ? CLEANUPS : [];
  const spaced = (token: string): string => (token.startsWith(prefix) ? token.slice(prefix.length) : ` ${token}`);
  const cleaned = (text: string): string => cleanups.reduce((result, [from, to]) => result.replaceAll(from, to), text);
  return (tokens) => tokens.map((token, index) => cleaned(index === 0 ? token : spaced(token)));
}

function sequence(section: Section): Decoder {
  const decoders = section.sections("decoders").map(readDecoder);
  return (tokens) => decoders.reduce((texts, decoder) => decoder(texts), tokens);
}

const DECODERS: Readers<Decoder> = {
  ByteFallback: () => byteFallback,
  ByteLevel: byteLevel,
  Fuse: () => (tokens) => [tokens.join("")],
  Metaspace: metaspace,
  Replace: replace,
  Sequence: sequence,
  Strip: strip,
  WordPiece: wordPiece,
};

export function readDecoder(section: Section | undefined): Decoder {
  return section?.readBy(DECODERS) ?? ((tokens) => [tokens.join(" ")]);
}
