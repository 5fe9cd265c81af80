// Tokenizers that the oracles train, in the configurations of models that cannot be fetched, give the oracles' ids.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { framed } from "../../encoders/core/tokenizer.js";
import { hostileTexts } from "../encoders/published/texts.js";
import { expectOraclesIds, open, realTexts } from "./published.js";
import { python } from "./python.js";

const folder = mkdtempSync(join(tmpdir(), "t2t-configurations-"));
afterAll(() => rmSync(folder, { recursive: true }));
await python("published_training.py", [folder], hostileTexts(1500, 3));

const NAMES = readdirSync(folder).filter((name) => !name.includes("."));
const fileOf = (name: string) => join(folder, name, name.startsWith("sp-") ? "tokenizer.model" : "tokenizer.json");
const TEXTS = [...hostileTexts(Number(process.env.T2T_HOSTILE_TEXTS ?? 1500), 4), ...realTexts(10)];

test.each(NAMES)("%s encodes and decodes as its oracle does", async (name) => {
  await expectOraclesIds(fileOf(name), TEXTS, { isFast: !name.startsWith("slow-") });
});

test.each(["neox", "llama2", "slow-pattern"])("%s splits special tokens as its oracle does", async (name) => {
  const isFast = !name.startsWith("slow-");
  await expectOraclesIds(fileOf(name), hostileTexts(500, 5), { splitSpecialTokens: true, isFast });
});

test("a .model is framed as its class in transformers frames it", async () => {
  const names = ["sp-llama2", "sp-t5"];
  const folders = names.map((name) => join(folder, name));
  const expected: { one: number[]; pair: number[] }[] = JSON.parse(await python("published_framing.py", folders));
  // The first ids are <unk>, <s>, </s> and <pad>. The others are transformers' own, not SentencePiece's.
  const special = (ids: number[]) => ids.filter((id) => id === 1 || id === 2);
  for (const [index, name] of names.entries()) {
    const { tokenizer } = open(fileOf(name));
    expect(framed(tokenizer.framing("one"), [[]])).toEqual(special(expected[index].one));
    expect(framed(tokenizer.framing("several"), [[], []])).toEqual(special(expected[index].pair));
  }
});
