// Each story is a file that is named by the SHA-1 of its URL, and a list of URLs makes a split. A story is paragraphs,
// and then its summary:
//
//   The last paragraph.
//
//   @highlight
//
//   A sentence of the summary
import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  DatasetSplit,
  InputError,
  Text2TextProblem,
  readLines,
  registerProblem,
  type DownloadManager,
  type Resource,
  type SampleContext,
  type SplitShards,
  type Text2TextSample,
} from "../src/api.js";
import { readUtf8File } from "./support/utf8-file.js";

/** The owners' files are on Google Drive, which has a quota. This copy comes first, and must have the same checksums. */
const COPY =
  "https://huggingface.co/datasets/abisee/cnn_dailymail/resolve/11343c3752184397d56efc19a8a7cceb68089318/data";
const DRIVE = "https://drive.google.com/uc?export=download&id=";
const LISTS = "https://raw.githubusercontent.com/abisee/cnn-dailymail/master/url_lists";

/** By the folder in the archive. All sizes and checksums are those that TensorFlow Datasets lists. */
const ARCHIVES: Record<string, Resource> = {
  "cnn/stories": {
    url: `${COPY}/cnn_stories.tgz`,
    mirrors: [`${DRIVE}0BwmD_VLjROrfTHk4NFg2SndKcjQ`],
    size: 158577824,
    checksum: "e8fbc0027e54e0a916abd9c969eb35f708ed1467d7ef4e3b17a56739d65cb200",
  },
  "dailymail/stories": {
    url: `${COPY}/dailymail_stories.tgz`,
    mirrors: [`${DRIVE}0BwmD_VLjROrfM1BxdkxVaTY2bWs`],
    size: 375893739,
    checksum: "ad69010002210b7c406718248ee66e65868b9f6820f163aa966369878d14147e",
  },
};
const URL_LISTS: Record<DatasetSplit, Resource> = {
  train: {
    url: `${LISTS}/all_train.txt`,
    size: 46424688,
    checksum: "a5cee49f3a6c862c26ce29308236d2a99625ab6c86a43be22d5206b2790d8029",
  },
  eval: {
    url: `${LISTS}/all_val.txt`,
    size: 2433674,
    checksum: "81887e982b045083409c6ee838aede8ff4b97291605bcfb21bffc456a16991db",
  },
  test: {
    url: `${LISTS}/all_test.txt`,
    size: 2109547,
    checksum: "c4f5efb5ec2126430a5c156efbd13d0e9c4cb490169e552c38b4a51981a009bd",
  },
};

const HIGHLIGHT = "@highlight";
const SENTENCE_END = /[.!?'`"’”)]$/;
/** A line without the white space at its ends. A no-break space stays, as it does in Tensor2Tensor. */
const LINE = /[^\t-\r ](?:[^\n]*[^\t-\r ])?/g;

/** The folder of each story, by its file's name. */
async function storyFolders(downloads: DownloadManager): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  for (const [member, unpacked] of Object.entries(await downloads.downloadAndExtract(ARCHIVES))) {
    const folder = join(unpacked, member);
    if (!existsSync(folder))
      throw new InputError({ file: unpacked }, `it has no folder ${member}. Use the archive ${ARCHIVES[member].url}.`);
    for (const name of readdirSync(folder)) folders.set(name, folder);
  }
  return folders;
}

/** Captions and highlights have no full stop, and would run on into the next sentence. */
function asSentence(line: string): string {
  return SENTENCE_END.test(line) || line.includes(HIGHLIGHT) ? line : `${line}.`;
}

function parseStory(text: string): Text2TextSample {
  const lines = text.replaceAll("\r", "").match(LINE) ?? [];
  const isMarker = (line: string): boolean => line.startsWith(HIGHLIGHT);
  const firstMarker = lines.findIndex(isMarker);
  const articleEnd = firstMarker < 0 ? lines.length : firstMarker;
  const highlights = lines.slice(articleEnd).filter((line) => !isMarker(line));
  return {
    inputs: lines.slice(0, articleEnd).map(asSentence).join(" "),
    targets: highlights.map(asSentence).join(" "),
  };
}

async function* stories({ downloads, split, dropped }: SampleContext): AsyncIterable<Text2TextSample> {
  const folders = await storyFolders(downloads);
  for await (const url of readLines(await downloads.download(URL_LISTS[split]))) {
    if (url === "") continue;
    const name = `${createHash("sha1").update(url).digest("hex")}.story`;
    const folder = folders.get(name);
    // The archives stand for their 300,000 files in the manifest.
    const story = folder === undefined ? undefined : parseStory(readUtf8File(join(folder, name)));
    if (!story) dropped("URL with no story in the archives");
    else if (story.inputs === "" || story.targets === "") dropped("story with no article or no highlights");
    else yield story;
  }
}

/** `summarize_cnn_dailymail32k`: news articles to their highlights, with about 32,768 subwords. */
@registerProblem
export class SummarizeCnnDailymail32k extends Text2TextProblem {
  override readonly description: string =
    "Articles of CNN and the Daily Mail to their highlights, with names and case.";
  override readonly homepage: string = "https://github.com/abisee/cnn-dailymail";
  override readonly citation: string =
    "Karl Moritz Hermann et al. Teaching Machines to Read and Comprehend. NIPS 2015. Abigail See, Peter J. Liu and " +
    "Christopher D. Manning. Get To The Point: Summarization with Pointer-Generator Networks. ACL 2017.";
  override readonly license: string = "The articles belong to CNN and the Daily Mail.";
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 100 },
    { split: DatasetSplit.EVAL, shards: 10 },
    { split: DatasetSplit.TEST, shards: 10 },
  ];

  override async *generateSamples(context: SampleContext): AsyncIterable<Text2TextSample> {
    yield* stories(context);
  }

  /** Tensor2Tensor counts an article and its summary as one text, which changes the token between them. */
  override async *generateTextForVocab(context: SampleContext): AsyncIterable<string> {
    for await (const { inputs, targets } of this.generateSamples(context)) yield `${inputs} ${targets}`;
  }
}
