// The manual's pages and their code blocks. docs/development.md describes the markers.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../run.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

export const readPage = (page: string) => readFileSync(join(ROOT, page), "utf8");

/** With the markers before it. It may be indented, as in a list. */
export const FENCED = /^((?: *<!-- test: .* -->\n+)*)( *)(`{3,}|~{3,})(.*)\n([^]*?)^ *\3$/gm;

const NOT_RUN = ["python", "mermaid", "text", "json"];

export interface Block {
  /** The page and line. */
  place: string;
  language: "ts" | "js" | "sh" | "console";
  code: string;
  /** Where a `ts` or `js` block is saved. */
  file: string;
  skip: boolean;
  fails: boolean;
}

export const isProgram = ({ language }: Block) => language === "ts" || language === "js";

export function blocksOf(page: string, markdown = readPage(page)) {
  const stray = /^[ >]*(<!-- *test\b|```|~~~).*/m.exec(markdown.replace(FENCED, ""));
  if (stray) throw new Error(`${page}: ${stray[0]} belongs to no code block.`);
  const blocks: Block[] = [];
  for (const { 1: markers, 2: indent, 4: language, 5: text, index } of markdown.matchAll(FENCED)) {
    const line = markdown.slice(0, index + markers.length).split("\n").length;
    const place = `${page}:${line}`;
    if (NOT_RUN.includes(language)) continue;
    if (language !== "ts" && language !== "js" && language !== "sh" && language !== "console") {
      throw new Error(`${place}: the language "${language}" is not known. Use ts, js, sh, console or text.`);
    }
    const code = text.replace(new RegExp(`^${indent}`, "gm"), "");
    const file = /^\/\/ (\S+\.[jt]s)\n/.exec(code)?.[1] ?? `line-${line}.${language}`;
    const block: Block = { place, language, code, file, skip: false, fails: false };
    let earlier: Block | undefined;
    for (const [, marker] of markers.matchAll(/<!-- test: (.*) -->/g)) {
      const [, from, to] = /^replace (.+?) with (.+)$/.exec(marker) ?? [];
      if (from && block.code.includes(from)) block.code = block.code.replaceAll(from, () => to);
      else if (/^skip \S/.test(marker)) block.skip = true;
      else if (marker === "fails" && !isProgram(block)) block.fails = true;
      else if (marker === "continue" && isProgram(block) && blocks.some(isProgram))
        earlier = blocks.findLast(isProgram);
      else throw new Error(`${place}: the marker "${marker}" is unknown, or does not fit its block.`);
    }
    if (earlier && earlier.skip !== block.skip) throw new Error(`${place}: skip both parts of a program, or neither.`);
    if (earlier) earlier.code += block.code;
    else blocks.push(block);
  }
  return blocks;
}
