// Loading these registers them.
export { BagOfWords, BagOfWordsBase, Bilstm, BilstmBase } from "./classifiers.js";
export {
  TransformerBase,
  TransformerBaseSingleGpu,
  TransformerBig,
  TransformerSmall,
  TransformerTiny,
} from "./transformer-hparams.js";
export { Transformer } from "./transformer.js";
