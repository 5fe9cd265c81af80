// Brings text to a plain form: no HTML, one Unicode form, no control characters, and single spaces.
import { showValue } from "../../support/format.js";
import { filterError, readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { rewriting, textFields } from "../texts.js";
import { withoutTags } from "./html.js";

const DEFAULTS = { field: "", tags: true, entities: true, form: "NFC", controls: true, white_space: true };
const FORMS = ["NFC", "NFD", "NFKC", "NFKD"];

/** With the soft hyphen, the zero-width space and the byte-order mark. Joiners stay, since some scripts need them. */
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\u00ad\u200b\ufeff]/g;

/** Lines and paragraphs stay. */
function withPlainSpaces(text: string): string {
  return text
    .replace(/\r\n?|[\v\f\x85\u2028\u2029]/g, "\n")
    .replace(/[^\S\n]{2,}|[^\S\n ]/g, " ")
    .replace(/ \n ?|\n /g, "\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}

export const normalizeFilter: StepMaker = (settings, fields) => {
  const rules = readSettings("normalize", settings, DEFAULTS);
  const form = rules.form.toUpperCase();
  if (form !== "OFF" && !FORMS.includes(form))
    throw filterError("normalize", `takes ${FORMS.join(", ")} or "off" for form, not ${showValue(rules.form)}.`);

  let decodeEntities: (text: string) => string;
  const step = rewriting(textFields("normalize", fields, rules.field), (given) => {
    // Tags go first, so that "&lt;b&gt;" stays as the text that it stands for.
    let text = rules.tags ? withoutTags(given) : given;
    if (rules.entities && text.includes("&")) text = decodeEntities(text);
    if (rules.controls) text = text.replace(CONTROLS, "");
    if (form !== "OFF") text = text.normalize(form);
    return rules.white_space ? withPlainSpaces(text) : text;
  });
  return {
    ...step,
    async load() {
      // The strict form needs the semicolon, so that "?a=1&copy=2" is left alone.
      decodeEntities = (await import("entities/decode")).decodeHTMLStrict;
    },
  };
};
