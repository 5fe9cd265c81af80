import { EncoderTokenizer } from "../core/encoder-tokenizer.js";
import { EOS_ID, PAD_ID, type TextEncoder } from "../core/text-encoder.js";
import type { Framing } from "../core/tokenizer.js";

/** Several texts in one feature are joined by the first id of this. */
const JOINING_TEXT = "$";

/** Tensor2Tensor's framing, which all three of its encoders share. */
export function tensor2TensorFraming(encoder: Pick<TextEncoder, "encode">, texts: "one" | "several"): Framing {
  const between = texts === "one" ? [] : encoder.encode(JOINING_TEXT).slice(0, 1);
  return { start: [], between, end: [EOS_ID] };
}

export class Tensor2TensorTokenizer<Encoder extends TextEncoder> extends EncoderTokenizer<Encoder> {
  readonly padId = PAD_ID;
  readonly eosId = EOS_ID;

  framing(texts: "one" | "several"): Framing {
    return tensor2TensorFraming(this, texts);
  }
}
