// Holds a published tokenizer against its makers' library.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "vitest";
import type { Tokenizer, TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { recognizeType, tokenizerKind } from "../../encoders/kinds.js";
import { encodeAll } from "../encoders/published/texts.js";
import { seededRandom } from "../texts.js";
import { python } from "./python.js";

const SETTINGS_FILES = ["tokenizer_config.json", "special_tokens_map.json", "added_tokens.json", "config.json"];

/** Loads a file, with the settings files that lie beside it. */
export function open(path: string, options: TokenizerOptions = {}) {
  const beside = SETTINGS_FILES.map((name) => join(path, "..", name)).filter(existsSync);
  const files = [path, ...beside].map((file) => ({ name: basename(file), bytes: readFileSync(file) }));
  const warnings: string[] = [];
  const tokenizer = tokenizerKind(recognizeType(files[0])).load(files, options, (message) => warnings.push(message));
  return { tokenizer, warnings, isFast: !warnings.some((message) => message.includes("slower")) };
}

/** Paragraphs in English, German, French, Finnish and Chinese, if T2T_CORPORA is set. */
export function realTexts(perFile: number): string[] {
  const corpora = process.env.T2T_CORPORA;
  if (!corpora) return [];
  const mirror = join(corpora, "gutenberg/mirror");
  const books = readdirSync(mirror, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".txt"));
  const paragraphs = books.map((name) => readFileSync(join(mirror, name), "utf8").split(/(?<=\n\r?\n)/));
  const entries = gunzipSync(readFileSync(join(corpora, "ding/targets.eval.txt.gz")));
  return [...paragraphs, entries.toString().split("\n")].flatMap((texts) => {
    const step = Math.ceil(texts.length / perFile);
    return texts.filter((_, index) => index % step === 0).map((text) => text.slice(0, 4000).toWellFormed());
  });
}

function randomIds(tokenizer: Tokenizer): number[][] {
  const random = seededRandom(5);
  // The low ids are the special tokens and the bytes, and the last ones are the added tokens.
  const { vocabSize } = tokenizer;
  const draws = [() => random(vocabSize), () => random(Math.min(vocabSize, 300)), () => vocabSize - 1 - random(4)];
  return Array.from({ length: 300 }, () => Array.from({ length: random(8) }, () => draws[random(3)]()));
}

/** The first few texts whose results differ, cut down to where they start to. */
function differences(texts: string[], ours: number[][], theirs: number[][]) {
  const all = texts.flatMap((text, index) => {
    const isEqual =
      ours[index].length === theirs[index].length && ours[index].every((id, at) => id === theirs[index][at]);
    return isEqual ? [] : [{ text, ours: ours[index], theirs: theirs[index] }];
  });
  all.sort((first, second) => first.text.length - second.text.length);
  return all.slice(0, 3).map(({ text, ours, theirs }) => {
    const from = Math.max(0, theirs.findIndex((id, at) => id !== ours[at]) - 2);
    const around = (ids: number[]) => ids.slice(from, from + 10).join(" ");
    return {
      text: JSON.stringify(text.slice(0, 200)),
      from,
      ours: around(ours),
      theirs: around(theirs),
      of: all.length,
    };
  });
}

export async function expectOraclesIds(
  path: string,
  texts: string[],
  { splitSpecialTokens = false, isFast = true } = {},
) {
  const opened = open(path, { splitSpecialTokens });
  const { tokenizer } = opened;
  expect(opened.isFast, opened.warnings.join()).toBe(isFast);
  const ours = encodeAll(tokenizer, texts);
  const idLists = [...ours.filter((ids) => ids.length < 200).slice(0, 300), ...randomIds(tokenizer)];
  const oracle = JSON.parse(await python("published_oracle.py", [], { path, texts, idLists, splitSpecialTokens }));
  expect(differences(texts, ours, oracle.ids)).toEqual([]);
  // This time the pieces come from the cache.
  expect(differences(texts, encodeAll(tokenizer, texts), oracle.ids)).toEqual([]);
  expect(idLists.map((ids) => tokenizer.decode(ids))).toEqual(oracle.decoded);
  expect(tokenizer.vocabSize).toBe(oracle.size);
}
