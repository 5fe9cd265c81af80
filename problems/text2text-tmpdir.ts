import { join } from "node:path";
import {
  DatasetSplit,
  Text2TextProblem,
  TokenTextEncoder,
  VocabType,
  readLines,
  readParallelText,
  registerProblem,
  type ProblemContext,
  type SampleContext,
  type Samples,
  type Text2TextSample,
} from "../src/api.js";

/** `text2text_tmpdir`: parallel line files in `tmpDir`. */
@registerProblem
export class Text2textTmpdir extends Text2TextProblem {
  override readonly description: string = "Parallel text from {inputs,targets}.{train,eval}.txt in --tmp_dir.";
  override readonly isGeneratePerSplit: boolean = true;

  override generateSamples({ tmpDir, split }: SampleContext): Samples<Text2TextSample> {
    const part = split === DatasetSplit.TRAIN ? "train" : "eval";
    return readParallelText(join(tmpDir, `inputs.${part}.txt`), join(tmpDir, `targets.${part}.txt`));
  }
}

/** `text2text_tmpdir_tokens`: parallel line files in `tmpDir`, with the whole words of its vocab.txt. */
@registerProblem
export class Text2textTmpdirTokens extends Text2textTmpdir {
  override readonly description: string = "As text2text_tmpdir, with the whole words listed in vocab.txt in --tmp_dir.";
  override readonly vocabType: VocabType = VocabType.TOKEN;
  override readonly oovToken: string = "<UNK>";

  override async loadVocab({ tmpDir }: ProblemContext): Promise<TokenTextEncoder> {
    const words = [this.oovToken];
    for await (const word of readLines(join(tmpDir, "vocab.txt"))) words.push(word);
    return new TokenTextEncoder(words);
  }
}
