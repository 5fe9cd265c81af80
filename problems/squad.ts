import {
  DatasetSplit,
  InputError,
  ProblemError,
  QuestionAndContext2TextProblem,
  registerProblem,
  type QuestionAndContext2TextSample,
  type Resource,
  type SampleContext,
  type SplitShards,
} from "../src/api.js";
import { trim } from "./support/trim.js";
import { readUtf8File } from "./support/utf8-file.js";

const SITE = "https://rajpurkar.github.io/SQuAD-explorer";
/** The sizes and checksums are those that TensorFlow Datasets lists. The test set is not published. */
const FILES: Partial<Record<DatasetSplit, Resource>> = {
  train: {
    url: `${SITE}/dataset/train-v1.1.json`,
    size: 30288272,
    checksum: "3527663986b8295af4f7fcdff1ba1ff3f72d07d61a20f487cb238a6ef92fd955",
  },
  eval: {
    url: `${SITE}/dataset/dev-v1.1.json`,
    size: 4854279,
    checksum: "95aa6a52d5d6a735563366753ca50492a658031da74f301ac5238b03966972c9",
  },
};

interface Paragraph {
  context: string;
  qas: { question: string; answers: { text: string }[] }[];
}

function samplesOf({ context, qas }: Paragraph): QuestionAndContext2TextSample[] {
  return qas.map(({ question, answers }) => {
    if (answers.length === 0) throw new Error(`the question ${JSON.stringify(question)} has no answer`);
    return { inputs: trim(question), context: trim(context), targets: trim(answers[0].text) };
  });
}

function readQuestions(file: string): QuestionAndContext2TextSample[] {
  const text = readUtf8File(file);
  try {
    const { data } = JSON.parse(text) as { data: { paragraphs: Paragraph[] }[] };
    return data.flatMap(({ paragraphs }) => paragraphs.flatMap(samplesOf));
  } catch (error) {
    const cause = (error as Error).message;
    throw new InputError({ file }, `it is not in the form of SQuAD 1.1: ${cause}. Fetch that version from ${SITE}.`);
  }
}

/** `squad`: a question and a paragraph to the answer, with about 32,768 subwords. */
@registerProblem
export class Squad extends QuestionAndContext2TextProblem {
  override readonly description: string = "SQuAD 1.1: a question and a paragraph of Wikipedia to the first answer.";
  override readonly homepage: string = `${SITE}/`;
  override readonly citation: string =
    "Pranav Rajpurkar, Jian Zhang, Konstantin Lopyrev and Percy Liang. SQuAD: 100,000+ Questions for Machine " +
    "Comprehension of Text. EMNLP 2016.";
  override readonly license: string = "Creative Commons Attribution-ShareAlike 4.0.";
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];

  override async *generateSamples({ downloads, split }: SampleContext): AsyncIterable<QuestionAndContext2TextSample> {
    const resource = FILES[split];
    if (!resource) throw new ProblemError(`Problem ${this.name} has no ${split} split. Leave it out of datasetSplits.`);
    yield* readQuestions(await downloads.download(resource));
  }
}
