import { join } from "node:path";
import { expect, test } from "vitest";
import { load } from "t2t-ts/datasets";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";
import { corpus } from "./corpora.js";

const PARTS = {
  ding: ["ding/inputs.train.txt.gz", "ding/targets.train.txt.gz", "tfrecord"],
  captions: ["multi30k/train.en.gz", "multi30k/train.de.gz", "parquet"],
  news: ["wmt/newstest2014-deen-src.en.sgm", "wmt/newstest2014-deen-ref.de.sgm", "jsonl"],
};

test("three English-German corpora, mixed by temperature, have each example where the order says", async () => {
  const cwd = scratch();
  const dataDir = join(cwd, "t2t_data");
  const tokenizer = corpus("wmt/vocab.translate_ende_wmt32k.32768.subwords");
  const read = async (name: string) => {
    const [train, info] = await load(name, { dataDir, split: "train", withInfo: true });
    const ids = (feature) => feature.data.join();
    return { info, examples: await train.map(({ inputs, targets }) => `${ids(inputs)} ${ids(targets)}`).toArray() };
  };
  const parts: Record<string, string[]> = {};
  for (const [name, [from, targets, format]] of Object.entries(PARTS)) {
    const files = [`--from=${corpus(from)}`, `--targets_from=${corpus(targets)}`, "--eval_fraction=0"];
    await datagen([...files, `--problem=${name}`, `--format=${format}`, `--tokenizer=${tokenizer}`, "--tmp_dir=tmp"], {
      cwd,
    });
    parts[name] = (await read(name)).examples;
  }
  await datagen(["--mix=ding,captions,news", "--temperature=2", "--problem=blend", "--tmp_dir=tmp"], { cwd });

  const { info, examples } = await read("blend");
  const roots = [204_170, 29_000, 3003].map(Math.sqrt);
  expect(examples).toHaveLength(204_170 + 29_000 + 3003);
  for (const [index, { splits }] of info.mixture!.parts.entries()) {
    const exact = (examples.length * roots[index]) / (roots[0] + roots[1] + roots[2]);
    expect(Math.abs(splits.train!.taken - exact)).toBeLessThan(1);
  }
  const misplaced = examples.findIndex((ids, position) => {
    const { part, example } = info.splits.train.originOf!(position);
    return ids !== parts[part][example];
  });
  expect(misplaced).toBe(-1);
});
