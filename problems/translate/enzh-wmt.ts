import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  DatasetSplit,
  DownloadError,
  ProblemError,
  overrides,
  readLines,
  registerProblem,
  type FeatureEncoders,
  type FeatureVocabulary,
  type SampleContext,
} from "../../src/api.js";
import { lineFilesOf } from "./line-files.js";
import { fetchCorpus, type TranslateSource } from "./sources.js";
import { TranslateProblem } from "./translate-problem.js";

const WMT18 = "http://data.statmt.org/wmt18/translation-task";

/** The size and checksum are those that TensorFlow Datasets lists. */
const NEWS_COMMENTARY: TranslateSource = {
  archive: {
    url: `${WMT18}/training-parallel-nc-v13.tgz`,
    size: 113157482,
    checksum: "17992b7e919cfb754c60f4e754148bc23b80706ad0ed7b34150831a554b40c91",
  },
  inputs: "training-parallel-nc-v13/news-commentary-v13.zh-en.en",
  targets: "training-parallel-nc-v13/news-commentary-v13.zh-en.zh",
};

const NEWSDEV_2017: TranslateSource = {
  archive: `${WMT18}/dev.tgz`,
  inputs: "dev/newsdev2017-enzh-src.en.sgm",
  targets: "dev/newsdev2017-enzh-ref.zh.sgm",
};

const inCwmt = (stem: string, chinese: string): { inputs: string; targets: string } => ({
  inputs: `cwmt/${stem}_en.txt`,
  targets: `cwmt/${stem}_${chinese}.txt`,
});

/** The corpora whose owners ask their users to register, by the name of the archive. */
const FETCHED_BY_HAND = {
  "cwmt.tgz": [
    inCwmt("casia2015/casia2015", "ch"),
    inCwmt("casict2015/casict2015", "ch"),
    inCwmt("neu2017/NEU", "cn"),
    inCwmt("datum2015/datum", "ch"),
    ...Array.from({ length: 20 }, (_, index) => inCwmt(`datum2017/Book${index + 1}`, "cn")),
  ],
  "UNv1.0.en-zh.tar.gz": [{ inputs: "en-zh/UNv1.0.en-zh.en", targets: "en-zh/UNv1.0.en-zh.zh" }],
};

/** Tensor2Tensor's users have such files in --tmp_dir. */
function foldersToSearch({ downloads, tmpDir }: SampleContext): string[] {
  try {
    return [downloads.manualDir, tmpDir];
  } catch (error) {
    if (error instanceof DownloadError && error.kind === "manual") return [tmpDir];
    throw error;
  }
}

function suppliedCorpora(context: SampleContext): TranslateSource[] {
  return Object.entries(FETCHED_BY_HAND).flatMap(([name, members]) => {
    const paths = foldersToSearch(context).map((folder) => join(folder, name));
    paths.forEach(context.dependsOn);
    const archive = paths.find((path) => existsSync(path));
    if (archive !== undefined) return members.map((files) => ({ archive, ...files }));
    context.notice(`The training data is without ${name}. To add that corpus, fetch it and put it in --manual_dir.`);
    return [];
  });
}

/** What `TranslateProblem` samples for a vocabulary, of one language only. */
async function* sampleOfSide(problem: TranslateProblem, side: 0 | 1, context: SampleContext): AsyncIterable<string> {
  const budget = problem.vocabCharactersPerFile;
  if (!(budget > 0)) throw new ProblemError(`Problem ${problem.name}: vocabCharactersPerFile must be above 0.`);
  for (const source of await problem.sources(context)) {
    const file = (await lineFilesOf(await fetchCorpus(source, context), context))[side];
    const skippedBetween = Math.floor(statSync(file).size / budget / 2);
    let [skipped, characters] = [0, 0];
    for await (const line of readLines(file)) {
      if (skipped++ < skippedBetween) continue;
      skipped = 0;
      yield line;
      characters += [...line].length;
      if (characters >= budget) break;
    }
  }
}

/** `translate_enzh_wmt32k`: WMT's English to Chinese, with about 32,768 subwords for each language. */
@registerProblem
@overrides("featureEncoders")
export class TranslateEnzhWmt32k extends TranslateProblem {
  override readonly description: string =
    "English to Chinese from WMT: News Commentary, and the CWMT and UN corpora if you supply them.";
  override readonly homepage: string = "http://www.statmt.org/wmt18/translation-task.html";
  override readonly citation: string =
    "Ondrej Bojar et al. Findings of the 2018 Conference on Machine Translation. WMT 2018.";
  override readonly license: string = "Free for research, with citation. For other uses, ask each corpus's owner.";
  override readonly vocabCharactersPerFile: number = 1e8;

  override sources(context: SampleContext): readonly TranslateSource[] {
    if (context.split === DatasetSplit.TRAIN) return [NEWS_COMMENTARY, ...suppliedCorpora(context)];
    if (context.split === DatasetSplit.EVAL) return [NEWSDEV_2017];
    throw new ProblemError(`Problem ${this.name} has no test split. Leave it out, or give its corpus in sources.`);
  }

  /** A vocabulary for each language, whose file's name ends in `.en` or `.zh`. */
  featureEncoders(): FeatureEncoders {
    const vocabulary = (side: 0 | 1, language: string): FeatureVocabulary => ({
      vocabFilename: `${this.vocabFilename}.${language}`,
      generateTextForVocab: (context) => sampleOfSide(this, side, context),
    });
    return { inputs: vocabulary(0, "en"), targets: vocabulary(1, "zh") };
  }
}
