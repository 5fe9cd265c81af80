// A tokenizer.json on our own engine.
import type { TokenList } from "../core/token-table.js";
import type { IdLists, TokenizerOptions, Utf8Texts } from "../core/tokenizer.js";
import { AddedFlag, Pattern, PreTokenizer } from "../published/codes.js";
import type { Engine } from "../published/engine.js";
import type { Codec } from "../published/tokenizer.js";
import { installAddedTokens, readAddedTokens, type AddedToken } from "./added-tokens.js";
import { chooseCut, marksSpaces } from "./cuts.js";
import { readDecoder, type Decoder } from "./decoders.js";
import { readModel, type ModelSource } from "./models.js";
import { readNormalizer } from "./normalizers.js";
import { readPreTokenizer } from "./pre-tokenizers.js";
import type { Section } from "./section.js";

export class FastCodec implements Codec {
  readonly vocabSize: number;
  readonly unknownId: number | undefined;
  readonly encodePieces?: (pieces: TokenList) => IdLists;
  private readonly engine: Engine;
  private readonly decoder: Decoder;
  private readonly addedById: Map<number, AddedToken>;
  private readonly addedByContent: Map<string, AddedToken>;
  /** The special ids that the model itself may give a text, if the search for special tokens is off. */
  private readonly idsToCount: Set<number>;

  /** It throws `NotCovered` if the engine cannot do exactly what the file asks for. */
  constructor(root: Section, source: ModelSource, { splitSpecialTokens = false }: TokenizerOptions) {
    const { engine } = source;
    const normalizers = readNormalizer(root.optionalSection("normalizer"));
    const isNormalized = normalizers.length > 0;
    const hasSpaces = !isNormalized || !marksSpaces(normalizers.at(-1)!);
    const { steps, isByteLevel } = readPreTokenizer(root.optionalSection("pre_tokenizer"), { isNormalized, hasSpaces });
    this.decoder = readDecoder(root.optionalSection("decoder"));
    const model = readModel(root.section("model"), source, isByteLevel);
    if (model.splitsAtFreeMarkers && steps.every(({ kind }) => kind === PreTokenizer.markSpaces)) {
      engine.call.findMarkerJoins();
      steps.push({ kind: PreTokenizer.splitAtFreeMarkers });
    }
    for (const step of normalizers) engine.addNormalizer(step);
    for (const step of steps) engine.addPreTokenizer(step);
    engine.call.setCut(chooseCut(normalizers, steps));
    const added = readAddedTokens(root.has("added_tokens") ? root.sections("added_tokens") : [], engine);
    installAddedTokens(engine, added, splitSpecialTokens);

    this.engine = engine;
    this.unknownId = model.unknownId;
    this.vocabSize = added.reduce((size, { id }) => Math.max(size, id + 1), engine.call.idLimit.value);
    this.addedById = new Map(added.map((token) => [token.id, token]));
    this.addedByContent = new Map(added.map((token) => [token.content, token]));
    const specials = added.filter(({ id, flags }) => flags & AddedFlag.special && id !== model.unknownId);
    this.idsToCount = new Set(splitSpecialTokens && !isByteLevel ? specials.map(({ id }) => id) : []);
    // GPT-2's pattern takes each of its own matches whole, so a piece can be encoded as a text.
    const [{ kind, setting } = {}] = steps;
    if (!isNormalized && steps.length === 1 && kind === PreTokenizer.pattern && setting === Pattern.gpt2) {
      this.encodePieces = (pieces) => this.encodeTexts(asTexts(pieces));
    }
  }

  idOf(token: string): number | undefined {
    return this.addedByContent.get(token)?.id ?? this.engine.idOf(token);
  }

  tokenOf(id: number): string | undefined {
    return this.addedById.get(id)?.content ?? this.engine.tokenOf(id);
  }

  encodeTexts(texts: Utf8Texts): IdLists {
    const { ids, starts, spelledSpecialTokens } = this.engine.encodeTexts(texts);
    if (this.idsToCount.size === 0) return { ids, starts, spelledSpecialTokens };
    return { ids, starts, spelledSpecialTokens: countAmong(ids, this.idsToCount) };
  }

  decode(ids: readonly number[]): string {
    const tokens = ids.flatMap((id) => this.addedById.get(id)?.spelling ?? this.engine.tokenOf(id) ?? []);
    return this.decoder(tokens).join("");
  }
}

export function countAmong(ids: Int32Array, wanted: ReadonlySet<number>): number {
  let count = 0;
  for (let index = 0; index < ids.length; index++) count += Number(wanted.has(ids[index]));
  return count;
}

function asTexts({ bytes, offsets }: TokenList): Utf8Texts {
  const bounds = new Int32Array(2 * (offsets.length - 1));
  for (let index = 0; index < bounds.length; index++) bounds[index] = offsets[(index + 1) >> 1];
  return { bytes, bounds };
}
