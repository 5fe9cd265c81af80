// The parallel text of word aligners such as fast_align.
//
//   Open the window. ||| Mach das Fenster auf.
import { plural } from "../../support/format.js";
import { lineFormat, type LineParser } from "./line-format.js";

/** The bars stand alone, with a space or the end of the line on each side. */
export function splitAtTripleBars(line: string): string[] {
  return line.split(/(?:^|[ \t])\|\|\|(?:[ \t](?!\|\|\|(?:[ \t]|$))|(?=[ \t])|$)/);
}

/** The columns are "0", "1" and so on. */
export const TRIPLE_BARS = lineFormat("line", (): LineParser => {
  let width: number | undefined;
  return {
    take(line) {
      if (line.trim() === "") return [];
      const cells = splitAtTripleBars(line);
      if (cells.length === 1) return [{ reason: "ragged row", problem: 'the line has no " ||| ". Add it.' }];
      width ??= cells.length;
      if (cells.length === width) return [new Map(cells.map((cell, index) => [String(index), cell]))];
      const problem = `the line has ${plural(cells.length, "cell")}, but the first has ${width}. Look for a stray " ||| ".`;
      return [{ reason: "ragged row", problem }];
    },
  };
});
