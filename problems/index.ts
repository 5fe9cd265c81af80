// The catalogue. The classes are exported so that users can extend them.
export { PoetryLines } from "./poetry-lines.js";
export { Text2textTmpdir, Text2textTmpdirTokens } from "./text2text-tmpdir.js";
export { Word2def } from "./word2def.js";
export { Enwik8 } from "./enwik8.js";
export { GutenbergLines } from "./gutenberg-lines.js";
export { IliadTranslators } from "./iliad-translators.js";
export { LanguagemodelPtb10k } from "./languagemodel-ptb.js";
export { LanguagemodelWikitext103 } from "./languagemodel-wikitext103.js";
export { SentimentIMDB, SentimentIMDBCharacters } from "./sentiment-imdb.js";
export { TranslateEndeMulti30k } from "./translate-ende-multi30k.js";
export {
  TranslateEndeNewstest2014,
  TranslateEndeWmt32k,
  TranslateEndeWmt32kPacked,
  TranslateEndeWmt8k,
  TranslateEndeWmtCharacters,
} from "./translate-ende-wmt.js";
export type { TranslateSource } from "./translate/sources.js";
export { TranslateProblem } from "./translate/translate-problem.js";
export {
  AlgorithmicAdditionBinary40,
  AlgorithmicAdditionDecimal40,
  AlgorithmicIdentityBinary40,
  AlgorithmicIdentityDecimal40,
  AlgorithmicIdentityVocab95Train20Eval30,
  AlgorithmicMultiplicationBinary40,
  AlgorithmicMultiplicationDecimal40,
  AlgorithmicReverseBinary40,
  AlgorithmicReverseBinary40Test,
  AlgorithmicReverseDecimal40,
  AlgorithmicReverseNlplike32k,
  AlgorithmicReverseNlplike8k,
} from "./algorithmic.js";
export { LanguagemodelLm1b32k } from "./languagemodel-lm1b.js";
export { Squad } from "./squad.js";
export { SummarizeCnnDailymail32k } from "./summarize-cnn-dailymail.js";
export { TranslateEnfrWmt32k } from "./translate/enfr-wmt.js";
export { TranslateEnviIwslt32k } from "./translate/envi-iwslt.js";
export { TranslateEnzhWmt32k } from "./translate/enzh-wmt.js";
