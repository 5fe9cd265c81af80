// The test sets of WMT and IWSLT. They hold bare `&` and `<`, so an XML parser would refuse them.
//
//   <doc docid="weather">
//   <seg id="1">Wind &amp; rain at noon</seg>
//   </doc>
import { InputError } from "../../support/errors.js";
import { formatCount, plural, showValue } from "../../support/format.js";
import { BatchBuilder } from "../batch-builder.js";
import { BatchSource } from "../batch-source.js";
import { reject, startReading, type Fault, type Reading, type ReadOptions } from "../read-options.js";
import type { TextSource } from "../text-source.js";
import type { Cells, CorpusRecord } from "./corpus.js";
import { lineFormat, type LineParser } from "./line-format.js";

/** A tag cannot hold a `<`, which keeps the search linear. */
const TAG = /<(doc|seg|\/seg)(\s[^<>]*)?>/gi;
const UNCLOSED: Fault = { reason: "unclosed segment", problem: "this <seg> has no </seg>. Add it." };
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The columns are a segment's `text` and its document's `docid`. */
export const SGML = lineFormat("segment", () => new SegmentParser());

class SegmentParser implements LineParser {
  private docid = "";
  /** The text so far of the segment that is open. */
  private text: string | undefined;

  take(line: string): (Cells | Fault)[] {
    const completed: (Cells | Fault)[] = [];
    let textStart = 0;
    for (const match of line.matchAll(TAG)) {
      const tag = match[1].toLowerCase();
      if (this.text !== undefined) {
        completed.push(tag === "/seg" ? this.cellsOf(this.text + line.slice(textStart, match.index)) : UNCLOSED);
      }
      this.text = tag === "seg" ? "" : undefined;
      if (tag === "seg" && match[0].endsWith("/>")) {
        completed.push(this.cellsOf(""));
        this.text = undefined;
      }
      if (tag === "doc") this.docid = /\sdocid=["']?([^"'\s]*)/i.exec(match[2] ?? "")?.[1] ?? "";
      textStart = match.index + match[0].length;
    }
    if (this.text !== undefined) this.text += `${line.slice(textStart)}\n`;
    return completed;
  }

  isInRecord(): boolean {
    return this.text !== undefined;
  }

  finish(): Fault[] {
    return this.isInRecord() ? [UNCLOSED] : [];
  }

  private cellsOf(text: string): Cells {
    return new Map([
      ["text", withoutEntities(text)],
      ["docid", this.docid],
    ]);
  }
}

/** Decodes XML's five entities and characters by number. Any other `&` is text. */
function withoutEntities(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});/g, (entity, name: string) => {
    if (!name.startsWith("#")) return ENTITIES[name];
    const code = Number(name.replace("#", "0"));
    const isCharacter = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return isCharacter ? String.fromCodePoint(code) : entity;
  });
}

/** Pairs the segments of each source file with those of its reference. A broken one takes its partner with it. */
export function readSegmentPairs(
  inputsPaths: readonly string[],
  targetsPaths: readonly string[],
  options: ReadOptions = {},
): TextSource<{ inputs: string; targets: string }> {
  return new BatchSource(["inputs", "targets"], async function* () {
    const reading = startReading(options);
    const builder = new BatchBuilder(reading);
    for (const [index, inputsPath] of inputsPaths.entries()) {
      for (const pair of await pairsOf(inputsPath, targetsPaths[index], reading)) {
        builder.add(pair);
        if (builder.isFull) yield* builder.take();
      }
    }
    yield* builder.take();
  });
}

/** Test sets are small, so both are held in memory. */
async function pairsOf(inputsPath: string, targetsPath: string, reading: Reading): Promise<string[][]> {
  const inputs = await segmentsOf(inputsPath, reading);
  const targets = await segmentsOf(targetsPath, reading);
  const advice = "Name a source and one reference of the same test set.";
  if (inputs.length !== targets.length) {
    const counts = `it has ${plural(inputs.length, "segment")}, but ${targetsPath} has ${formatCount(targets.length)}`;
    throw new InputError({ file: inputsPath }, `${counts}. ${advice}`);
  }
  const pairs: string[][] = [];
  for (const [index, { line, content: input }] of inputs.entries()) {
    const { line: targetLine, content: target } = targets[index];
    if (!(input instanceof Map)) reject(reading, { file: inputsPath, line }, input);
    else if (!(target instanceof Map)) reject(reading, { file: targetsPath, line: targetLine }, target);
    else if (input.get("docid") && target.get("docid") && input.get("docid") !== target.get("docid")) {
      const problem =
        `this segment is in the document ${showValue(input.get("docid"))}, but its partner in ${targetsPath} is in ` +
        `${showValue(target.get("docid"))}. ${advice}`;
      throw new InputError({ file: inputsPath, line }, problem);
    } else pairs.push([input.get("text") as string, target.get("text") as string]);
  }
  return pairs;
}

async function segmentsOf(path: string, reading: Reading): Promise<CorpusRecord[]> {
  const batches: CorpusRecord[][] = [];
  for await (const records of SGML.records(path, reading)) batches.push(records);
  return batches.flat();
}
