// The engine for published tokenizers, in AssemblyScript. One instance holds one tokenizer. ../engine.ts is the other
// side of this list. A text goes this way:
//
//   texts.ts     takes the added tokens out, which leaves segments
//   pieces.ts    cuts a segment into pieces (cutter.ts), and looks them up (look-up.ts, cache.ts)
//   text/        normalizes a piece that is new, and cuts it into words
//   models/      encodes a word
export { allocate } from "../../kernels/memory";
export { setPowerOfTen } from "./json";
export { mergesAnyOf } from "./models/merges";
export { useBpe, useUnigram, useWordPiece } from "./models/model";
export { locateLists, readMerges, readVocabulary, tokenCount } from "./models/tokenizer-json";
export { byteIdsAddress, defineTokens, findMarkerJoins, hasToken, idLimit, idOf } from "./models/vocabulary";
export { indexTokens, tokenEnd, tokenStart } from "./models/vocabulary";
export { setCut } from "./pieces";
export { addAddedToken, closeAddedTokens } from "./text/added-tokens";
export { markClass } from "./text/characters";
export { addNormalizer, extendText, normalize, normalizedEnd, setLowercase } from "./text/normalizers";
export { addPreTokenizer } from "./text/pre-tokenizers";
export { encodeTexts, idsAddress, spelledSpecialTokens, startBatch } from "./texts";
