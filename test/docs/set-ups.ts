// What each page takes for granted. A page that needs nothing has no entry. All the data is made up.
import { gzip, tarGz, tar, zip } from "../archives.js";
import { RAW_FILES } from "../builder/raw-files.js";
import { CHAT_TEMPLATE, TOKENIZER_JSON } from "../datagen/tiny-tokenizer.js";
import { VERSE, book, record } from "../gutenberg/samples.js";
import { LOCAL_ONLY, ranged } from "../remote/servers.js";
import { sentences } from "../texts.js";
import type { SetUp } from "./run-page.js";

const lines = (items: string[]) => items.map((item) => `${item}\n`).join("");

const [ENGLISH, GERMAN] = [sentences(40, 1, [" "]), sentences(40, 2, [" "])];
const [EN, DE] = [lines(ENGLISH), lines(GERMAN)];
const rows = (row: (en: string, de: string, at: number) => string) =>
  lines(ENGLISH.map((en, at) => row(en, GERMAN[at], at)));
const CSV = `english,german\n${rows((en, de) => `${en},${de}`)}`;
const TSV = rows((en, de) => `${en}\t${de}`);
const REVIEWS = rows((text, _, id) => JSON.stringify({ id, text, label: id % 2 ? "neg" : "pos" }));
const CHATS = rows((en, de) =>
  JSON.stringify({
    messages: [
      { role: "user", content: en },
      { role: "assistant", content: de },
    ],
  }),
);

/** A tiny tokenizer in a folder with a model's name. A path that exists comes before a name on the Hub. */
const standInFor = (model: string) => ({
  [`${model}/tokenizer.json`]: TOKENIZER_JSON,
  [`${model}/tokenizer_config.json`]: JSON.stringify({
    tokenizer_class: "PreTrainedTokenizerFast",
    eos_token: "<|end|>",
    chat_template: CHAT_TEMPLATE,
  }),
});

/** Forty pages, three that are too short, and two that repeat another nearly. */
const PAGES = Array.from({ length: 40 }, (_, page) =>
  Array.from({ length: 10 }, (_, at) => `The ship${page} came to port${at} with cargo${page}x${at} and left.`).join(
    " ",
  ),
);
const WEB = lines(
  [...PAGES, "Log in", "Page not found", "<p>Menu</p>", `${PAGES[1]} Share`, `${PAGES[2]} Share`].map((text) =>
    JSON.stringify({ text }),
  ),
);
const CAPTIONS = `english,german\n${rows((_, __, at) => `A man walks ${at} dogs along the street.,Ein Mann führt ${at} Hunde die Straße entlang.`)}`;

const numberedPairs = (count: number) =>
  `english,german\n${lines(Array.from({ length: count }, (_, at) => `A man walks ${at} dogs.,Ein Mann führt ${at} Hunde aus.`))}`;

const sgml = (text: string) => `<doc docid="a">\n<seg id="1">${text}</seg>\n</doc>\n`;
const variant = (language: string, text: string) => `<tuv xml:lang="${language}"><seg>${text}</seg></tuv>`;

const RECORDS = {
  "cache/epub/61/pg61.rdf": record(61, { authors: ["Marx, Karl", "Engels, Friedrich"] }),
  "cache/epub/2229/pg2229.rdf": record(2229, { authors: ["Goethe, Johann Wolfgang von"], languages: ["de"] }),
  "cache/epub/2701/pg2701.rdf": record(2701, { authors: ["Melville, Herman"] }),
  "cache/epub/16452/pg16452.rdf": record(16452, { translators: ["Cowper, William"], subjects: ["Epic poetry"] }),
};
const LONG_BOOK = book(`${VERSE}\n`.repeat(300));
const MIRROR = {
  ...Object.fromEntries(Object.entries(RECORDS).map(([path, text]) => [`mirror/${path}`, text])),
  ...Object.fromEntries([2229, 2701, 16452, 19221].map((id) => [`mirror/cache/epub/${id}/pg${id}.txt`, LONG_BOOK])),
  "mirror/cache/epub/feeds/rdf-files.tar.zip": zip({ "rdf-files.tar": tar(RECORDS) }),
};
const FROM_MIRROR = { GUTENBERG_MIRROR: "mirror" };

const RAW = Object.fromEntries(Object.entries(RAW_FILES).map(([name, bytes]) => [`downloads/${name}`, bytes]));

export const SET_UPS: Record<string, SetUp> = {
  "README.md": {
    files: {
      "pairs.csv": CSV,
      "sentences.txt": EN,
      "reviews.jsonl": REVIEWS,
      ...standInFor("google-bert/bert-base-uncased"),
    },
  },

  "docs/mixtures.md": {
    files: { "captions.csv": numberedPairs(400), "news.csv": numberedPairs(100), ...standInFor("google-t5/t5-small") },
  },

  "docs/bleu.md": { files: { "decoded.de": DE, "test.de": DE } },

  "docs/catalogue.md": {
    files: {
      ...RAW,
      ...MIRROR,
      ...Object.fromEntries(
        ["train", "val", "test_2016_flickr"].flatMap((stem) => [
          [`downloads/${stem}.en.gz`, gzip(EN)],
          [`downloads/${stem}.de.gz`, gzip(DE)],
        ]),
      ),
      "test-src.en.sgm": sgml("the cat"),
      "test-ref.fr.sgm": sgml("le chat"),
      "memory.tmx": `<tmx><body><tu>${variant("en", "the dog")}${variant("fr", "le chien")}</tu></body></tmx>`,
    },
    env: FROM_MIRROR,
    routes: { "/news.tgz": tarGz({ "news/train.en": EN, "news/train.fr": DE }), "/titles.tsv.gz": gzip(TSV) },
  },

  "docs/cleaning.md": { files: { "web.jsonl": WEB, "quiz.txt": `${PAGES[0]}\n`, "pairs.csv": CAPTIONS } },

  "docs/datasets.md": {
    files: RAW,
    before: "t2t-datagen --problem=mnist,poetry_lines --manual_dir=downloads --offline",
    routes: { "/moods.txt": rows((en, _, at) => `${at % 2 ? "sad" : "glad"}\t${en}`), "/1.txt": EN, "/2.txt": EN },
  },

  "docs/formats.md": { files: { "pairs.csv": CSV } },

  "docs/downloads.md": {
    routes: {
      "/train.tar.gz": tarGz({ "train.txt": EN }),
      "/test.txt.gz": gzip(EN),
      "/reviews.zip": zip({ "1.txt": "Good." }),
    },
  },

  "docs/encoders.md": { files: { "corpus.txt": EN } },

  "docs/examples.md": {
    files: {
      "pairs.csv": CSV,
      "reviews.jsonl": REVIEWS,
      "chats.jsonl": CHATS,
      ...standInFor("openai-community/gpt2"),
      ...standInFor("HuggingFaceTB/SmolLM2-135M-Instruct"),
    },
  },

  "docs/gutenberg.md": { files: { ...MIRROR, "book.txt": book() }, env: FROM_MIRROR },

  "docs/inspecting.md": {
    files: { "train.en": EN, "train.de": DE },
    before: "t2t-datagen --t2t_usr_dir=examples/my_problems --problem=my_poetry",
  },

  "docs/own-files.md": { files: { "pairs.csv": CSV } },

  "docs/performance.md": {
    files: { "de-en": rows((en, de) => `${de} :: ${en}`) },
    replace: { "/usr/share/trans/de-en": "../de-en" },
  },

  "docs/readers.md": {
    files: {
      "pairs.csv": CSV,
      "pairs.tsv": TSV,
      "train.jsonl": rows((en, de) => JSON.stringify({ translation: { en, de } })),
    },
  },

  "docs/problems.md": { files: MIRROR, env: FROM_MIRROR },

  "docs/remote.md": { routes: { "/pairs.csv": ranged({ content: CSV }) }, env: LOCAL_ONLY },

  "docs/scaling.md": {
    files: {
      "corpus/a.jsonl.gz": gzip(rows((text) => JSON.stringify({ text }))),
      "corpus/b.jsonl.gz": gzip(rows((_, text) => JSON.stringify({ text }))),
      "corpus/inputs.train.txt": EN,
      "corpus/targets.train.txt": DE,
      "corpus/inputs.eval.txt": EN,
      "corpus/targets.eval.txt": DE,
    },
  },

  "docs/tokenizers.md": { files: { "pairs.csv": CSV, ...standInFor("google-t5/t5-small") } },
};
