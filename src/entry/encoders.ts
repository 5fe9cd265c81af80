// "t2t-ts/encoders": encoding and decoding with any vocabulary, in Node or in a browser.
export { VocabularyError } from "../../encoders/core/errors.js";
export type { Framing, Tokenizer } from "../../encoders/core/tokenizer.js";
export { tokenizerFromBytes, type FileBytes, type FromBytesOptions } from "../../encoders/from-bytes.js";
