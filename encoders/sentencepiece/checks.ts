// Refuses a model that is damaged, or that the engine would not encode exactly as SentencePiece does.
import { VocabularyError } from "../core/errors.js";
import { pathOf, type TokenizerFile } from "../core/tokenizer.js";
import { isUtf8 } from "../platform/index.js";
import { isCharacterMap } from "../published/character-map.js";
import { PieceType } from "../published/codes.js";
import { damagedFile } from "../published/model-settings.js";
import { readModelFile, type ModelFile, type NormalizerSpec, type TrainerSpec } from "./model-file.js";

export type CheckedModel = ModelFile & { trainer: TrainerSpec; normalizer: NormalizerSpec };

/** The engine's sums must not overflow. */
const LARGEST_SCORE = 1e20;

/** All tokens, each followed by a zero byte, so that a character cannot be made of two tokens' bytes. */
function joinedTokens(bytes: Uint8Array, bounds: number[]): Uint8Array {
  const joined = new Uint8Array(bytes.length);
  let length = 0;
  for (let index = 0; index < bounds.length; index += 2) {
    const size = bounds[index + 1] - bounds[index];
    for (let offset = 0; offset < size; offset++) joined[length + offset] = bytes[bounds[index] + offset];
    length += size + 1;
  }
  return joined.subarray(0, length);
}

function faultOf(model: CheckedModel, tokens: Uint8Array): string | undefined {
  const { bounds, scores, types, normalizer, denormalizer } = model;
  if (!isUtf8(tokens)) return "a token is not UTF-8 text";
  if (types.some((type, id) => !(type in PieceType) || bounds[2 * id] === bounds[2 * id + 1])) {
    return "a token is empty or of no known type";
  }
  if (!scores.every(Number.isFinite)) return "a token's score is not a number";
  const unknownTokens = types.filter((type) => type === PieceType.unknown).length;
  if (unknownTokens > 1 || (unknownTokens === 0 && !model.trainer.hasByteFallback)) {
    return "it must have one unknown token";
  }
  const maps = [normalizer, denormalizer].flatMap((spec) => spec?.characterMap ?? []);
  return maps.some((map) => map.length > 0 && !isCharacterMap(map)) ? "its character map cannot be read" : undefined;
}

function limitOf({ trainer, types, scores }: CheckedModel): string | undefined {
  if (trainer.modelType !== "unigram" && trainer.modelType !== "bpe") {
    return `is a model of the type ${trainer.modelType ?? "unknown"}, and only unigram and bpe are supported`;
  }
  if (trainer.modelType === "bpe" && types.includes(PieceType.unused)) {
    return "is a BPE model with tokens that are marked as unused, which is not supported";
  }
  const overflows = trainer.modelType === "unigram" && scores.some((score) => Math.abs(score) > LARGEST_SCORE);
  return overflows ? "has scores beyond 10^20, which is not supported" : undefined;
}

export function checkedModel(file: TokenizerFile): CheckedModel {
  const read = readModelFile(file.bytes);
  if (!read?.trainer || !read.normalizer) throw damagedFile(file, "it is cut short, or is no SentencePiece model");
  const model = { ...read, trainer: read.trainer, normalizer: read.normalizer };
  const fault = faultOf(model, joinedTokens(file.bytes, model.bounds));
  if (fault) throw damagedFile(file, fault);
  const limit = limitOf(model);
  if (limit) throw new VocabularyError(`${pathOf(file)} ${limit}. Use the model's tokenizer.json if it has one.`);
  return model;
}
