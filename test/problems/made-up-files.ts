// Files in the layouts of the published corpora, with made-up and awkward text.
import { createHash } from "node:crypto";
import { gzip, tar, tarGz } from "../archives.js";
import { seededRandom, sentences } from "../texts.js";

export type Files = Record<string, string | Uint8Array>;

const AWKWARD: ((line: string) => string)[] = [
  () => "",
  () => " \t\u00a0",
  (line) => `${line}\r`,
  (line) => `${line}\r${line}`,
  (line) => `\u3000 ${line}\u00a0\x1c`,
  (line) => `${line}\u0085${line}\u200b`,
  (line) => `\f${line}\v.`,
];

/** About a third of the lines are empty, padded, or have a carriage return or other odd white space. */
export function awkwardLines(count: number, seed: number): string[] {
  const random = seededRandom(seed);
  return sentences(count, seed).map((line) => AWKWARD[random(3 * AWKWARD.length)]?.(line) ?? line);
}

/** Every other file lacks its last line end. */
const lineFile = (count: number, seed: number) => `${awkwardLines(count, seed).join("\n")}\nend${seed % 2 ? "\n" : ""}`;

function parallel(inputs: string, targets: string, count: number, seed: number): Files {
  return { [inputs]: lineFile(count, seed), [targets]: lineFile(count, seed + 1) };
}

function sgml(set: "srcset" | "refset", seed: number): string {
  const segments = sentences(20, seed).map((text, index) => `<seg id="${index + 1}"> ${text} &amp; <b> & </seg>\r`);
  const document = ['<doc sysid="ref" docid="a.1" genre="news">', "<p>", ...segments, "</p>", "</doc>"];
  return [`<${set} setid="newsdev2017" srclang="any">`, ...document, `</${set}>\n`].join("\n");
}

export const enfrFiles = (count: number): Files => ({
  "training-parallel-commoncrawl.tgz": tarGz(parallel("commoncrawl.fr-en.en", "commoncrawl.fr-en.fr", count, 10)),
  "training-parallel-europarl-v7.tgz": tarGz(
    parallel("training/europarl-v7.fr-en.en", "training/europarl-v7.fr-en.fr", 3 * count, 20),
  ),
  "training-parallel-nc-v9.tgz": tarGz(
    parallel("training/news-commentary-v9.fr-en.en", "training/news-commentary-v9.fr-en.fr", 5, 30),
  ),
  "training-giga-fren.tar": tar({
    "giga-fren.release2.fixed.en.gz": gzip(lineFile(2 * count, 40)),
    "giga-fren.release2.fixed.fr.gz": gzip(lineFile(2 * count, 41)),
  }),
  "training-parallel-un.tgz": tarGz(parallel("un/undoc.2000.fr-en.en", "un/undoc.2000.fr-en.fr", count, 50)),
  "dev.tgz": tarGz(parallel("dev/newstest2013.en", "dev/newstest2013.fr", 30, 60)),
});

export const enviFiles = (count: number): Files => ({
  "train-en-vi.tgz": tarGz(parallel("train.en", "train.vi", count, 1)),
  "dev-2012-en-vi.tgz": tarGz(parallel("tst2012.en", "tst2012.vi", 30, 3)),
});

export const enzhFiles = (count: number): Files => {
  const stem = "training-parallel-nc-v13/news-commentary-v13.zh-en";
  return {
    "training-parallel-nc-v13.tgz": tarGz(parallel(`${stem}.en`, `${stem}.zh`, count, 1)),
    "dev.tgz": tarGz({
      "dev/newsdev2017-enzh-src.en.sgm": sgml("srcset", 3),
      "dev/newsdev2017-enzh-ref.zh.sgm": sgml("refset", 4),
    }),
  };
};

/** The corpora of `translate_enzh_wmt32k` that its users have to fetch themselves. */
export function enzhOptionalFiles(count: number): Files {
  const stems = [
    ...["casia2015/casia2015", "casict2015/casict2015", "datum2015/datum"].map((stem) => [stem, "ch"]),
    ...["neu2017/NEU", ...Array.from({ length: 20 }, (_, at) => `datum2017/Book${at + 1}`)].map((stem) => [stem, "cn"]),
  ];
  const cwmt = stems.map(([stem, chinese], index) =>
    parallel(`cwmt/${stem}_en.txt`, `cwmt/${stem}_${chinese}.txt`, 4, 100 + 2 * index),
  );
  return {
    "cwmt.tgz": tarGz(Object.assign({}, ...cwmt)),
    "UNv1.0.en-zh.tar.gz": tarGz(parallel("en-zh/UNv1.0.en-zh.en", "en-zh/UNv1.0.en-zh.zh", count, 5)),
  };
}

export function lm1bFiles(count: number): Files {
  const root = "1-billion-word-language-modeling-benchmark-r13output";
  const number = (value: number) => String(value).padStart(5, "0");
  const members: Record<string, string> = {};
  for (let file = 1; file < 100; file++)
    members[`${root}/training-monolingual.tokenized.shuffled/news.en-${number(file)}-of-00100`] = lineFile(count, file);
  for (const name of ["news.en-00000-of-00100", "news.en.heldout-00000-of-00050", "news.en.heldout-00001-of-00050"])
    members[`${root}/heldout-monolingual.tokenized.shuffled/${name}`] = lineFile(30, name.length + Number(name[20]));
  const words = Object.values(members).flatMap((text) => text.split(/\s+/));
  const known = words.filter((_, index) => index % 3 > 0);
  return { [`${root}.tar.gz`]: tarGz(members), "vocab-2016-09-10.txt.en": `<S>\n\n${known.join(" \r\n")}\n` };
}

export const storyName = (url: string) => `${createHash("sha1").update(url).digest("hex")}.story`;

export function cnnFiles(count: number): Files {
  const ends = ["", ".", "!", "?", "...", "'", "`", '"', "’", "”", ")", ",", "»", " @highlight here", "\u00a0"];
  const story = (seed: number) => {
    const lines = awkwardLines(7, seed).map((line, at) => line + ends[(seed + at) % ends.length]);
    const article = seed % 11 === 0 ? [""] : lines.slice(0, 5);
    const highlights = seed % 13 === 0 ? [] : lines.slice(5).flatMap((line) => [" @highlight", line]);
    return [...article, ...highlights].join(seed % 4 === 0 ? "\r\n\r\n" : "\n\n");
  };
  const urls = Array.from({ length: count + 40 }, (_, at) => `http://example.org/é/${at}`);
  const archive = (paper: string, half: number) =>
    tarGz(
      urls.flatMap((url, at): [string, string][] =>
        at % 2 === half && at % 17 > 0 ? [[`./${paper}/stories/${storyName(url)}`, story(at)]] : [],
      ),
    );
  return {
    "cnn_stories.tgz": archive("cnn", 0),
    "dailymail_stories.tgz": archive("dailymail", 1),
    "all_train.txt": `${urls.slice(40).reverse().join("\n")}\n\n`,
    "all_val.txt": urls.slice(0, 20).join("\r\n"),
    "all_test.txt": urls.slice(20, 40).join(" \n"),
  };
}

export function squadFiles(count: number): Files {
  const file = (paragraphs: number, seed: number) => {
    const texts = awkwardLines(8 * paragraphs, seed);
    const question = (at: number) => ({
      answers: texts.splice(0, 1 + at).map((text) => ({ answer_start: 0, text })),
      question: texts.pop(),
      id: `id${at}`,
    });
    const paragraph = () => ({ context: texts.splice(0, 3).join(" O\n2 "), qas: [question(0), question(1)] });
    const data = Array.from({ length: paragraphs }, () => ({ title: "A title", paragraphs: [paragraph()] }));
    return JSON.stringify({ data, version: "1.1" });
  };
  return { "train-v1.1.json": file(count, 1), "dev-v1.1.json": file(10, 2) };
}
