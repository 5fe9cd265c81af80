// Keeps texts in the chosen languages, as the Efficient Language Detector (the package `eld`) sees them.
import { showValue } from "../../support/format.js";
import { filterError, readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { judging, textFields } from "../texts.js";

const DEFAULTS = { field: "", keep: "", keep_unsure: false };

/** The detector's languages. They are listed here so that a setting can be checked without loading it. */
export const LANGUAGES = (
  "am ar az be bg bn ca cs da de el en es et eu fa fi fr gu he hi hr hu hy is it ja ka kn ko ku lo lt lv ml mr ms nl " +
  "no or pa pl pt ro ru sk sl sq sr sv ta te th tl tr uk ur vi yo zh"
).split(" ");

/** The detector reads only about this many characters. */
const EXCERPT_LENGTH = 350;

type Detector = { detect(text: string): { language: string; isReliable(): boolean } };

/** A longer text is judged by its start, its middle and its end, so that a heading or a menu does not decide. */
function detect(detector: Detector, text: string): ReturnType<Detector["detect"]> {
  if (text.length < 2 * EXCERPT_LENGTH) return detector.detect(text);
  const from = (start: number): ReturnType<Detector["detect"]> =>
    detector.detect(text.slice(start, start + EXCERPT_LENGTH).toWellFormed());
  const first = from(0);
  const middle = from((text.length - EXCERPT_LENGTH) >> 1);
  if (first.language === middle.language && middle.language !== "") return middle;
  const last = from(text.length - EXCERPT_LENGTH);
  if (first.language === last.language && first.language !== "") return first;
  return [middle, first, last].find(({ language }) => language !== "") ?? middle;
}

export const languageFilter: StepMaker = (settings, fields) => {
  const { field, keep, keep_unsure: keepsUnsure } = readSettings("language", settings, DEFAULTS);
  if (keep === "") throw filterError("language", "needs the languages to keep, as in language:keep=en,de.");
  const kept = keep.split(",").map((code) => code.trim().toLowerCase());
  const unknown = kept.find((code) => !LANGUAGES.includes(code));
  if (unknown !== undefined)
    throw filterError("language", `does not know ${showValue(unknown)}. It knows ${LANGUAGES.join(", ")}.`);

  let detector: Detector;
  const step = judging(textFields("language", fields, field), (text) => {
    const result = detect(detector, text);
    if (kept.includes(result.language) || (keepsUnsure && !result.isReliable())) return undefined;
    return result.language === "" ? "in no known language" : `in another language (${result.language})`;
  });
  return {
    ...step,
    async load() {
      detector = (await import("eld/small")).eld;
    },
  };
};
