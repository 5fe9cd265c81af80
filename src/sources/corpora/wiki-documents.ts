// What WikiExtractor writes unless it is asked for JSON.
//
//   <doc id="12" url="https://example.org/?curid=12" title="Kettle">
//   A kettle boils water.
//   </doc>
import type { Fault } from "../read-options.js";
import type { Cells } from "./corpus.js";
import { lineFormat, type LineParser } from "./line-format.js";

const OPENING_TAG = /^<doc id="([^"]*)"(?: revid="[^"]*")? url="([^"]*)" title="(.*)">\s*$/;
const UNCLOSED: Fault = { reason: "unclosed document", problem: "this <doc> has no </doc>. Add it." };
const STRAY_TEXT: Fault = { reason: "text outside a document", problem: "this line is in no <doc>. Remove it." };

export function opensWikiDocument(line: string): boolean {
  return OPENING_TAG.test(line);
}

/** The columns are those of WikiExtractor's JSON: `id`, `url`, `title` and `text`. */
export const WIKI_DOCUMENTS = lineFormat("document", () => new DocumentParser());

class DocumentParser implements LineParser {
  private open: { cells: Cells; lines: string[] } | undefined;

  take(line: string): (Cells | Fault)[] {
    const { open } = this;
    const tag = OPENING_TAG.exec(line);
    if (tag) {
      const [, id, url, title] = tag;
      this.open = { cells: new Map(Object.entries({ id, url, title })), lines: [] };
      return open ? [UNCLOSED] : [];
    }
    if (!open) return line.trim() === "" ? [] : [STRAY_TEXT];
    if (line.trim() !== "</doc>") {
      open.lines.push(line);
      return [];
    }
    this.open = undefined;
    return [open.cells.set("text", open.lines.join("\n"))];
  }

  isInRecord(): boolean {
    return this.open !== undefined;
  }

  finish(): Fault[] {
    return this.open ? [UNCLOSED] : [];
  }
}
