import * as text from "../../encoders/tfds/text.js";
import { registerProblem, type DownloadManager } from "../../src/api.js";
import { GeneratorBasedBuilder, type SplitGenerators } from "../../src/builder/builder.js";
import type { BuilderConfig, BuilderInfo } from "../../src/builder/builder-problem.js";
import { ClassLabel, Text } from "../../src/features/index.js";
import { IMDB_ARCHIVE, imdbReviews, type ImdbReview } from "../imdb-archive.js";

/** A variant of `imdb_reviews`. */
export interface ImdbReviewsConfig extends BuilderConfig {
  /** Stores ids in place of text: bytes, or subwords from a vocabulary of about this size. */
  readonly encoding?: "bytes" | number;
}

type Features = { text: Text<"later" | undefined>; label: ClassLabel };

/** `imdb_reviews`: film reviews and their sentiment, as text or as ids. */
@registerProblem
export class ImdbReviews extends GeneratorBasedBuilder<ImdbReviewsConfig> {
  override readonly version: string = "1.0.0";
  override readonly builderConfigs: readonly ImdbReviewsConfig[] = [
    { name: "plain_text", description: "The reviews as text." },
    { name: "bytes", description: "The reviews as ids of bytes.", encoding: "bytes" },
    { name: "subwords8k", description: "The reviews as ids of about 8,192 subwords.", encoding: 2 ** 13 },
    { name: "subwords32k", description: "The reviews as ids of about 32,768 subwords.", encoding: 2 ** 15 },
  ];
  #text: Features["text"] | undefined;

  override info(): BuilderInfo<Features> {
    this.#text ??= new Text({ encoder: this.config.encoding ? "later" : undefined });
    return {
      description:
        "Film reviews from IMDB, negative or positive: 25,000 to train on, 25,000 to test, 50,000 unlabelled.",
      homepage: "http://ai.stanford.edu/~amaas/data/sentiment/",
      citation: "Andrew L. Maas et al. Learning Word Vectors for Sentiment Analysis. ACL 2011.",
      license: "None known; see the homepage.",
      features: { text: this.#text, label: new ClassLabel({ names: ["neg", "pos"] }) },
      supervisedKeys: ["text", "label"],
      downloadSize: IMDB_ARCHIVE.size,
    };
  }

  override async splitGenerators(downloads: DownloadManager): Promise<SplitGenerators> {
    // The archive is small, and holding it spares a pass for each split and for the vocabulary.
    const splits: Record<string, ImdbReview[]> = { train: [], test: [], unsupervised: [] };
    for await (const review of imdbReviews(downloads)) {
      splits[review.label === "unsup" ? "unsupervised" : review.split].push({
        ...review,
        text: trimAscii(review.text),
      });
    }
    const { encoding } = this.config;
    if (encoding === "bytes") this.#text!.encoder = new text.ByteTextEncoder();
    if (typeof encoding === "number") {
      const corpus = splits.train.map((review) => review.text);
      this.#text!.encoder = await text.SubwordTextEncoder.buildFromCorpus(corpus, { targetVocabSize: encoding });
    }
    // Some copies of the archive leave out the unlabelled reviews.
    if (splits.unsupervised.length === 0) delete splits.unsupervised;
    return Object.fromEntries(Object.entries(splits).map(([name, reviews]) => [name, this.generateExamples(reviews)]));
  }

  /** @internal */
  override *generateExamples(reviews: ImdbReview[]): Iterable<[string, { text: string; label: string | number }]> {
    for (const review of reviews)
      yield [review.path, { text: review.text, label: review.label === "unsup" ? -1 : review.label }];
  }
}

/** TensorFlow Datasets trims the bytes, so a U+0085 at the end stays. */
function trimAscii(review: string): string {
  const isSpace = (at: number): boolean => " \t\n\r\v\f".includes(review[at]);
  let [start, end] = [0, review.length];
  while (start < end && isSpace(start)) start++;
  while (end > start && isSpace(end - 1)) end--;
  return review.slice(start, end);
}
