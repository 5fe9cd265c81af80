// Our BPE training against Hugging Face's `BpeTrainer`.
import { expect, test } from "vitest";
import { hostileTexts } from "../encoders/published/texts.js";
import { trained } from "../encoders/trained.js";
import { sentences } from "../texts.js";
import { realTexts } from "./published.js";
import { python } from "./python.js";

/** Their trainer counts the spelling of a special token as text, and ours leaves it out. */
const hostile = hostileTexts(3000, 7).filter((text) => !/<\|endoftext\|>|<sep>/.test(text));

const CASES = [
  { texts: [...sentences(5000), ...realTexts(300)], size: 2500, specialTokens: [], maxLength: 200 },
  { texts: hostile, size: 5000, specialTokens: ["<sep>"], maxLength: 200 },
  { texts: hostile, size: 1500, specialTokens: [], maxLength: 5 },
  { texts: ["a".repeat(999), "ab".repeat(300), " ".repeat(77)], size: 280, specialTokens: [], maxLength: 200 },
];

test("the merges and ids are those of BpeTrainer, and tokenizers reads our file as we do", async () => {
  const ours = CASES.map(({ texts, size, specialTokens, maxLength }) => {
    const { tokenizer } = trained("bpe", texts, { approxVocabSize: size, specialTokens, maxSubtokenLength: maxLength });
    return { tokenizer, file: Buffer.from(tokenizer.files[0].bytes).toString() };
  });
  const input = CASES.map((own, index) => ({
    ...own,
    specialTokens: ["<|endoftext|>", ...own.specialTokens],
    ourFile: ours[index].file,
  }));
  const theirs = JSON.parse(await python("bpe_training.py", [], input));
  ours.forEach(({ tokenizer, file }, index) => {
    const { vocab, merges } = JSON.parse(file).model;
    expect(merges).toEqual(theirs[index].merges);
    expect(vocab).toEqual(theirs[index].vocab);
    expect(CASES[index].texts.slice(0, 500).map((text) => tokenizer.encode(text))).toEqual(theirs[index].ids);
  });
});
