// Unicode's normal forms as the oracle has them. Its tables are of an old version of Unicode, so it leaves newer
// characters alone. Unicode never changes how a character normalizes, so the host is right about all the old ones.
import { stretchesOf, type ClassName } from "./classes.js";

export type NormalForm = "NFC" | "NFD" | "NFKC" | "NFKD";

/** The host sorts combining marks in quadratic time, so a longer text has them sorted first. */
const SHORT_TEXT = 256;

function runsOf(name: ClassName): RegExp {
  const escaped = (code: number): string => `\\u{${code.toString(16)}}`;
  const members = stretchesOf(name).map(({ first, end }) => `${escaped(first)}-${escaped(end - 1)}`);
  return new RegExp(`[${members.join("")}]+`, "gu");
}

/** Orders two marks by their combining classes, which JavaScript shows only by swapping them. */
function compareMarks(first: string, second: string): number {
  const swaps = (pair: string): number => Number(pair.normalize("NFD") !== pair);
  return swaps(first + second) - swaps(second + first);
}

function sortedMarks(run: string): string {
  const marks = Array.from(run);
  if (marks.length === 1) return run;
  const distinct = [...new Set(marks)].sort(compareMarks);
  const ranks = new Map<string, number>();
  distinct.forEach((mark, index) => {
    const isTied = index > 0 && compareMarks(distinct[index - 1], mark) === 0;
    ranks.set(mark, isTied ? ranks.get(distinct[index - 1])! : index);
  });
  return marks.sort((first, second) => ranks.get(first)! - ranks.get(second)!).join("");
}

export class NormalForms {
  private readonly normalizing = runsOf("normalizing");
  private readonly combining = runsOf("combining");

  apply(form: NormalForm, text: string): string {
    return text.replace(this.normalizing, (run) => {
      return (run.length > SHORT_TEXT ? this.decomposed(form, run) : run).normalize(form);
    });
  }

  private decomposed(form: NormalForm, text: string): string {
    const decomposition = form === "NFC" || form === "NFD" ? "NFD" : "NFKD";
    const characters = Array.from(text, (character) => character.normalize(decomposition));
    return characters.join("").replace(this.combining, sortedMarks);
  }
}
