import { Hparams, hparamsRegistry } from "../network/hparams.js";

/** The base model of "Attention Is All You Need", with Tensor2Tensor's values. */
@hparamsRegistry.registerBuiltIn
export class TransformerBase extends Hparams {
  override hiddenSize: number = 512;
  override batchSize: number = 4096;
  override maxLength: number = 256;
  override learningRateSchedule: string = "constant*linear_warmup*rsqrt_decay*rsqrt_hidden_size";
  override learningRateConstant: number = 2;
  override learningRateWarmupSteps: number = 8000;
  override labelSmoothing: number = 0.1;
  /** The layers of the encoder, and as many of the decoder. */
  numHiddenLayers: number = 6;
  /** It must divide `hiddenSize`. */
  numHeads: number = 8;
  /** The width inside each feed-forward layer. */
  filterSize: number = 2048;
  /** On the embeddings, and on each sublayer's output. */
  layerPrepostprocessDropout: number = 0.1;
  /** On the attention weights. */
  attentionDropout: number = 0.1;
  /** Inside each feed-forward layer. */
  reluDropout: number = 0.1;
}

/** The base model with smaller batches and a longer warm-up. */
@hparamsRegistry.registerBuiltIn
export class TransformerBaseSingleGpu extends TransformerBase {
  override batchSize: number = 1024;
  override learningRateSchedule: string = "constant*linear_warmup*rsqrt_decay";
  override learningRateConstant: number = 0.1;
  override learningRateWarmupSteps: number = 16_000;
}

/** The paper's big model. */
@hparamsRegistry.registerBuiltIn
export class TransformerBig extends TransformerBase {
  override hiddenSize: number = 1024;
  override filterSize: number = 4096;
  override numHeads: number = 16;
  override batchSize: number = 2048;
  override layerPrepostprocessDropout: number = 0.3;
}

/** Two layers of width 256. The batches and the warm-up are short enough for a CPU. */
@hparamsRegistry.registerBuiltIn
export class TransformerSmall extends TransformerBase {
  override numHiddenLayers: number = 2;
  override hiddenSize: number = 256;
  override filterSize: number = 1024;
  override numHeads: number = 4;
  override batchSize: number = 1024;
  override learningRateConstant: number = 0.7;
  override learningRateWarmupSteps: number = 400;
}

/** Two layers of width 128, and otherwise as {@link TransformerSmall}. */
@hparamsRegistry.registerBuiltIn
export class TransformerTiny extends TransformerSmall {
  override hiddenSize: number = 128;
  override filterSize: number = 512;
}
