// The quality filters beside datatrove's, on real documents.
import { beforeAll, describe, expect, test } from "vitest";
import { makeStep } from "../../src/steps/steps.js";
import { bookPages, reshaped, reviews } from "./cleaning-documents.js";
import { python } from "./python.js";

/** Our reason for each of datatrove's. */
const REASONS = {
  gopher_quality: {
    gopher_short_doc: "too few words",
    gopher_below_avg_threshold: "words too short",
    gopher_above_avg_threshold: "words too long",
    gopher_too_many_hashes: "too many hash signs",
    gopher_too_many_ellipsis: "too many ellipses",
    gopher_too_many_bullets: "too many bullet lines",
    gopher_too_many_end_ellipsis: "too many lines end in an ellipsis",
    gopher_below_alpha_threshold: "too few words with letters",
    gopher_enough_stop_words: "too few stop words",
  },
  gopher_repetition: {
    dup_para_frac: "repeated paragraphs",
    dup_para_char_frac: "much text in repeated paragraphs",
    dup_line_frac: "repeated lines",
    dup_line_char_frac: "much text in repeated lines",
    ...Object.fromEntries([2, 3, 4].map((size) => [`top_${size}_gram`, `much text in one ${size}-gram`])),
    ...Object.fromEntries(
      [5, 6, 7, 8, 9, 10].map((size) => [`duplicated_${size}_n_grams`, `much text in repeated ${size}-grams`]),
    ),
  },
  c4: { lorem_ipsum: "lorem ipsum", curly_bracket: "curly bracket", too_few_sentences: "too few sentences" },
  fineweb: {
    line_punct_ratio: "too few lines end in punctuation",
    short_line_ratio: "too many short lines",
    char_dup_ratio: "much text in repeated lines",
    list_ratio: "too many line breaks",
  },
};

const SETS = ["reviews", "pages of books", "reshaped reviews"];

describe.skipIf(!process.env.T2T_CORPORA).each(Object.keys(REASONS))("%s", (name) => {
  const step = makeStep({ name, settings: {} }, [{ key: "text", type: "text" }]);
  let cases;
  beforeAll(async () => {
    cases = (await judgedDocuments()).map(({ set, text, verdicts }) => {
      const ours = step.apply({ text }, { split: "train" });
      const { reason, text: changed = text } = verdicts[name];
      return {
        set,
        ours: typeof ours === "string" ? ours : undefined,
        theirs: REASONS[name][reason],
        text: ours.text,
        changed,
      };
    });
  });

  test.each(SETS)("keeps and drops what datatrove does, on at least 98 in 100 %s", (set) => {
    const some = cases.filter((each) => each.set === set);
    const share = some.filter(({ ours, theirs }) => !ours === !theirs).length / some.length;
    expect(share).toBeGreaterThanOrEqual(0.98);
  });

  test("gives each of datatrove's reasons, mostly for the same documents", () => {
    const agreed = new Set(cases.filter(({ ours, theirs }) => ours && ours === theirs).map(({ ours }) => ours));
    expect([...agreed].sort()).toEqual(Object.values(REASONS[name]).sort());
    const dropped = cases.filter(({ ours, theirs }) => ours && theirs);
    expect(dropped.filter(({ ours, theirs }) => ours === theirs).length / dropped.length).toBeGreaterThan(0.97);
  });

  test("leaves the same text as datatrove", () => {
    const kept = cases.filter(({ ours, theirs }) => !ours && !theirs);
    expect(kept.map(({ text }) => text)).toEqual(kept.map(({ changed }) => changed));
  });
});

let judged;

/** datatrove is run once, for all four filters. */
function judgedDocuments() {
  judged ??= (async () => {
    const all = await reviews(2000, 25);
    const sets = [all.filter((_, at) => at % 2 === 0), bookPages(60), reshaped(all.filter((_, at) => at % 2 === 1))];
    const documents = sets.flatMap((texts, at) => texts.map((text) => ({ set: SETS[at], text })));
    const texts = documents.map(({ text }) => text);
    const verdicts = JSON.parse(await python("datatrove_filters.py", [], texts));
    return documents.map((document, at) => ({ ...document, verdicts: verdicts[at] }));
  })();
  return judged;
}
