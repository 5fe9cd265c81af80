// Tensor2Tensor's character vocabulary as a tokenizer.json: byte-level BPE with no merges.
import { RESERVED_TOKENS } from "../core/text-encoder.js";
import type { ExportedTokenizer, Tokenizer } from "../core/tokenizer.js";
import { BYTE_CHARACTERS } from "../huggingface/byte-alphabet.js";
import { BYTE_LEVEL, describedFiles } from "./tokenizer-json.js";

export function exportCharacters(tokenizer: Tokenizer): ExportedTokenizer {
  return describedFiles(tokenizer, tokenizer.framing("several"), {
    names: [...RESERVED_TOKENS, ...BYTE_CHARACTERS],
    model: { type: "BPE", merges: [] },
    preTokenizers: [BYTE_LEVEL],
    decoders: [BYTE_LEVEL],
  });
}
