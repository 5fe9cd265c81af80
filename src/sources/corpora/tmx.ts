// Translation memories in TMX. A record is a translation unit, with a column for each language.
//
//   <tu><tuv xml:lang="en"><seg>Thanks</seg></tuv><tuv xml:lang="de"><seg>Danke</seg></tuv></tu>
import type { SaxesParser } from "@rubensworks/saxes";
import { errorCode, InputError } from "../../support/errors.js";
import { openBytes } from "../files/block-stream.js";
import { tooLong, type Reading } from "../read-options.js";
import { TextFile } from "../text/text-file.js";
import type { Cells, CorpusFormat, CorpusRecord } from "./corpus.js";

/** These elements hold the formatting of the translated document, such as an escaped `<b>`. */
const FORMATTING = new Set(["bpt", "ept", "it", "ph", "ut"]);
const DECLARATION_BYTES = 200;

/** The columns are language tags in lower case, such as "en-us". The header's source language comes first. */
export const TMX: CorpusFormat = {
  recordName: "translation unit",
  async *records(path, reading) {
    const { SaxesParser } = await import("@rubensworks/saxes");
    const parser = new SaxesParser({ position: true, xmlns: false });
    const units = new UnitCollector(parser);
    parser.on("error", (cause) => {
      const fault = cause.message
        .replace(/^\d+:\d+: /, "")
        .replace(/\.$/, "")
        .slice(0, 100)
        .toWellFormed();
      throw new InputError({ file: path, line: parser.line }, `this is not valid XML (${fault}). Correct it.`, {
        cause,
      });
    });
    let charactersInUnit = 0;
    for await (const text of textOf(path, reading)) {
      parser.write(text);
      const records = units.takeRecords();
      charactersInUnit = records.length > 0 ? 0 : charactersInUnit + text.length;
      // The parser holds a text until its tag closes, so it cannot go on past one that is too long.
      if (charactersInUnit > reading.maxSampleBytes + text.length) {
        throw new InputError({ file: path, line: parser.line }, tooLong("translation unit", reading).problem);
      }
      yield records;
    }
    parser.close();
  },
};

function languageOf(tag: string | undefined): string {
  return (tag ?? "").toLowerCase().replaceAll("_", "-");
}

class UnitCollector {
  private records: CorpusRecord[] = [];
  private sourceLanguage = "";
  private unit = { line: 0, cells: new Map() as Cells };
  private language = "";
  /** The names of the open elements, from the open `<seg>` inwards. */
  private inSegment: string[] = [];
  private formattingDepth = 0;
  private text = "";

  constructor(parser: SaxesParser<{ position: true; xmlns: false }>) {
    parser.on("opentag", ({ name, attributes }) => this.open(name, attributes, parser.line));
    parser.on("closetag", ({ name }) => this.close(name));
    parser.on("text", (text) => this.addText(text));
    parser.on("cdata", (text) => this.addText(text));
  }

  takeRecords(): CorpusRecord[] {
    return this.records.splice(0);
  }

  private open(name: string, attributes: Record<string, string>, line: number): void {
    if (name === "seg" || this.inSegment.length > 0) {
      this.inSegment.push(name);
      if (FORMATTING.has(name)) this.formattingDepth++;
    } else if (name === "header") this.sourceLanguage = languageOf(attributes.srclang);
    else if (name === "tu") this.unit = { line, cells: new Map() };
    // Old versions of TMX have `lang`.
    else if (name === "tuv") this.language = languageOf(attributes["xml:lang"] ?? attributes.lang);
  }

  private addText(text: string): void {
    if (this.inSegment.length > 0 && this.formattingDepth === 0) this.text += text;
  }

  private close(name: string): void {
    const { line, cells } = this.unit;
    if (this.inSegment.length === 0) {
      if (name === "tu") this.records.push({ line, content: this.sourceFirst(cells) });
      return;
    }
    this.inSegment.pop();
    if (FORMATTING.has(name)) this.formattingDepth--;
    if (this.inSegment.length > 0) return;
    // A unit may offer several translations into one language.
    if (!cells.has(this.language)) cells.set(this.language, this.text);
    this.text = "";
  }

  private sourceFirst(cells: Cells): Cells {
    const isSource = (language: string): boolean => `${language}-`.startsWith(`${this.sourceLanguage}-`);
    return new Map([...cells].sort(([a], [b]) => Number(isSource(b)) - Number(isSource(a))));
  }
}

async function* textOf(path: string, reading: Reading): AsyncGenerator<string, void> {
  const bytes = openBytes(path, reading);
  try {
    const encoding = reading.encoding ?? (await declaredEncoding(await bytes.peek(DECLARATION_BYTES)));
    const decoder = new TextDecoder("utf-8", { fatal: true });
    for await (const block of new TextFile(path, { ...reading, encoding }, bytes).blocks) {
      yield decoder.decode(block, { stream: true });
    }
    yield decoder.decode();
  } catch (cause) {
    if (errorCode(cause) !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw cause;
    throw new InputError({ file: path }, "it has bytes that are not text. Name its encoding with --encoding.", {
      cause,
    });
  } finally {
    await bytes.close();
  }
}

/** The legacy encoding that the XML declaration names. Those of Unicode are detected, as converters leave them stale. */
async function declaredEncoding(head: Buffer): Promise<string | undefined> {
  const declaration = head.toString("latin1", 0, DECLARATION_BYTES);
  const name = /^<\?xml [^>]*encoding=["']([\w-]+)/.exec(declaration)?.[1];
  if (name === undefined || /^(utf|ucs)/i.test(name)) return undefined;
  const { default: iconv } = await import("iconv-lite");
  return iconv.encodingExists(name) ? name : undefined;
}
