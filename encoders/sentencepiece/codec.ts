// A SentencePiece model on our own engine.
import type { IdLists, TokenizerFile, Utf8Texts } from "../core/tokenizer.js";
import { sequenceLength } from "../core/utf8.js";
import { decodeUtf8, isUtf8 } from "../platform/index.js";
import { mapsSpace } from "../published/character-map.js";
import { Cut, ModelFlag, Normalizer, PieceType, PreTokenizer, SpaceRule } from "../published/codes.js";
import { Engine, MARKER, fallbackToken, type NormalizerStep } from "../published/engine.js";
import { damagedFile } from "../published/model-settings.js";
import type { Codec } from "../published/tokenizer.js";
import { checkedModel, type CheckedModel } from "./checks.js";
import type { NormalizerSpec } from "./model-file.js";

function normalizerStep(spec: NormalizerSpec, treatsSpaceAsSuffix: boolean): NormalizerStep {
  let setting = treatsSpaceAsSuffix ? SpaceRule.asSuffix : 0;
  if (spec.addsDummyPrefix) setting |= SpaceRule.addDummy;
  if (spec.removesExtraSpaces) setting |= SpaceRule.removeExtra;
  if (spec.escapesSpaces) setting |= SpaceRule.escape;
  return { kind: Normalizer.sentencePiece, setting, first: spec.characterMap };
}

/** Each byte that is not part of a valid character becomes U+FFFD. */
function textOfBytes(list: number[]): string {
  const bytes = Uint8Array.from(list);
  let text = "";
  let at = 0;
  while (at < bytes.length) {
    const character = bytes.subarray(at, at + sequenceLength(bytes[at]));
    const isValid = isUtf8(character);
    text += isValid ? decodeUtf8(character) : "\ufffd";
    at += isValid ? character.length : 1;
  }
  return text;
}

export class SentencePieceCodec implements Codec {
  readonly vocabSize: number;
  readonly unknownId: number | undefined;
  readonly model: CheckedModel;
  private readonly engine = new Engine();
  private readonly denormalizer: Engine | undefined;

  constructor(file: TokenizerFile) {
    const { engine } = this;
    this.model = checkedModel(file);
    const { bounds, scores, types, trainer, normalizer, denormalizer } = this.model;
    this.vocabSize = types.length;
    this.unknownId = types.includes(PieceType.unknown) ? types.indexOf(PieceType.unknown) : undefined;

    // With byte fallback, the oracle spells U+0000 as a byte even if it has a token.
    const nullId = types.findIndex(
      (_, id) => file.bytes[bounds[2 * id]] === 0 && bounds[2 * id + 1] === bounds[2 * id] + 1,
    );
    if (trainer.hasByteFallback && nullId >= 0) types[nullId] = PieceType.unused;
    const columns = [file.bytes, new Int32Array(bounds), new Float64Array(scores), new Uint8Array(types)];
    const [bytesAt, boundsAt, scoresAt, typesAt] = columns.map((column) => engine.keep(column));
    engine.call.defineTokens(bytesAt, boundsAt, scoresAt, typesAt, types.length);
    if (engine.call.indexTokens() > 0) throw damagedFile(file, "it lists a token twice");
    if (trainer.hasByteFallback && !engine.setByteTokens(fallbackToken)) {
      throw damagedFile(file, "it falls back on bytes, but lacks a token for some");
    }
    engine.addNormalizer(normalizerStep(normalizer, trainer.treatsSpaceAsSuffix));
    this.useModel();
    if (denormalizer?.characterMap.length) {
      this.denormalizer = new Engine();
      this.denormalizer.addNormalizer(normalizerStep(denormalizer, false));
    }
  }

  private useModel(): void {
    const { engine } = this;
    const { trainer, types } = this.model;
    const flags = ModelFlag.sentencePiece | (trainer.hasByteFallback ? ModelFlag.byteFallback : 0);
    const isBpe = trainer.modelType === "bpe";
    // With "▁" in the vocabulary, a run of unknown characters cannot reach from one word into the next.
    let hasWords = types[engine.idOf(MARKER) ?? -1] === PieceType.normal;
    if (isBpe) engine.call.useBpe(flags, this.unknownId ?? -1);
    else if (!engine.call.useUnigram(flags, this.unknownId ?? -1)) hasWords = false;
    if (!hasWords) return;
    engine.call.findMarkerJoins();
    engine.addPreTokenizer({ kind: isBpe ? PreTokenizer.splitAtFreeMarkers : PreTokenizer.checkEnd });
    if (this.startsWordsAtSpaces()) engine.call.setCut(Cut.beforeSpaces);
  }

  /** Whether a piece that starts with a space can be normalized alone, and then starts with "▁". */
  private startsWordsAtSpaces(): boolean {
    const { trainer, normalizer, types } = this.model;
    if (trainer.treatsSpaceAsSuffix || !normalizer.escapesSpaces) return false;
    if (normalizer.removesExtraSpaces && !normalizer.addsDummyPrefix) return false;
    if (normalizer.characterMap.length > 0 && mapsSpace(normalizer.characterMap)) return false;
    return !types.some((type, id) => type === PieceType.userDefined && this.tokenOf(id)!.includes(" "));
  }

  idOf(token: string): number | undefined {
    return this.engine.idOf(token);
  }

  tokenOf(id: number): string | undefined {
    return this.engine.tokenOf(id);
  }

  encodeTexts(texts: Utf8Texts): IdLists {
    const { ids, starts, spelledSpecialTokens } = this.engine.encodeTexts(texts);
    return { ids, starts, spelledSpecialTokens };
  }

  decode(ids: readonly number[]): string {
    const { types, trainer, normalizer } = this.model;
    let text = "";
    let bytes: number[] = [];
    // The space that encoding put in front is dropped. If extra spaces were removed, all leading ones are.
    let dropsMarker = normalizer.addsDummyPrefix || normalizer.removesExtraSpaces;
    for (const id of ids) {
      let token = this.tokenOf(id)!;
      if (types[id] === PieceType.byte) {
        bytes.push(parseInt(token.slice(3, 5), 16));
        continue;
      }
      if (bytes.length > 0) text += textOfBytes(bytes);
      bytes = [];
      if (types[id] === PieceType.control) continue;
      if (dropsMarker && text === "" && token.startsWith(MARKER)) {
        token = token.slice(1);
        dropsMarker = normalizer.removesExtraSpaces;
      }
      text += types[id] === PieceType.unknown ? trainer.unknownSurface : token.replaceAll(MARKER, " ");
    }
    text += textOfBytes(bytes);
    return this.denormalizer?.normalize(text) ?? text;
  }
}
