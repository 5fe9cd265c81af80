import {
  DatasetSplit,
  Text2ClassProblem,
  VocabType,
  registerProblem,
  type SampleContext,
  type SplitShards,
  type Text2ClassSample,
} from "../src/api.js";
import { imdbReviews, type ImdbReview } from "./imdb-archive.js";
import { trim } from "./support/trim.js";

/** `sentiment_imdb`: a film review to its sentiment. */
@registerProblem
export class SentimentIMDB extends Text2ClassProblem {
  override readonly description: string = "Whether a film review from IMDB is negative or positive.";
  override readonly homepage: string = "http://ai.stanford.edu/~amaas/data/sentiment/";
  override readonly citation: string = "Andrew L. Maas et al. Learning Word Vectors for Sentiment Analysis. ACL 2011.";
  override readonly license: string = "None known; see the homepage.";
  override readonly approxVocabSize: number = 2 ** 13;
  override readonly classLabels: readonly string[] = ["neg", "pos"];
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];

  override async *generateSamples({ downloads, split }: SampleContext): AsyncIterable<Text2ClassSample> {
    const wanted = split === DatasetSplit.TRAIN ? "train" : "test";
    const reviews: ImdbReview[] = [];
    for await (const review of imdbReviews(downloads)) {
      if (review.split === wanted && review.label !== "unsup") reviews.push(review);
    }
    // By file name first, so that the labels are mixed, and a repacked archive gives the same data.
    const keyed = reviews.map((review) => ({ key: review.path.split("/").reverse().join("/"), review }));
    keyed.sort((a, b) => (a.key < b.key ? -1 : 1));
    for (const { review } of keyed) yield { inputs: trim(review.text), label: review.label };
  }
}

/** `sentiment_imdb_characters`: a film review, by characters, to its sentiment. */
@registerProblem
export class SentimentIMDBCharacters extends SentimentIMDB {
  override readonly description: string = "As sentiment_imdb, by characters.";
  override readonly vocabType: VocabType = VocabType.CHARACTER;
}
