// A tokenizer.json on its makers' npm package, `tokenizers`, for a file that our own engine does not cover.
import { VocabularyError } from "../core/errors.js";
import { EncodingFailure, pathOf, type IdLists, type Utf8Texts } from "../core/tokenizer.js";
import { decodeUtf8, showValue, startBlockingThread } from "../platform/index.js";
import type { LoadContext } from "../published/special-ids.js";
import type { Codec } from "../published/tokenizer.js";
import { countAmong } from "./fast-codec.js";
import { Damaged, type Section } from "./section.js";

/** What ./library-thread.ts does. */
export interface LibraryCalls {
  loadLibrary(): void;
  /** Returns the size of the vocabulary. The second file, if there is one, does the encoding. */
  open(json: string, jsonForEncoding: string | undefined): number;
  idsOf(tokens: string[], inEncoder: boolean): (number | undefined)[];
  tokenOf(id: number): string | undefined;
  encode(texts: Utf8Texts): IdLists | { index: number; reason: string };
  decode(ids: readonly number[]): string;
}

const LONGEST_REASON = 160;

/** The library's messages may quote a whole vocabulary. */
function shortened(reason: string): string {
  return reason.replace(/\p{Cc}.*/su, "").slice(0, LONGEST_REASON);
}

/** Whether an added token could start inside the spelling of a special one. */
function overlaps(special: string, other: string): boolean {
  for (let at = 0; at < special.length; at++) {
    if (special.startsWith(other, at) || other.startsWith(special.slice(at))) return true;
  }
  return false;
}

export class LibraryCodec implements Codec {
  readonly vocabSize: number;
  readonly unknownId: number | undefined;
  private readonly call = startBlockingThread<LibraryCalls>("encoders/huggingface/library-thread.js");
  private readonly specialIds: Set<number>;
  /** From the ids of added tokens in the file that encodes to their true ids. */
  private readonly trueIds = new Map<number, number>();

  /** `feature` is the part of the file that our engine does not cover. */
  constructor(root: Section, feature: string, context: LoadContext) {
    const { file, options, onWarning } = context;
    const need = `${pathOf(file)} has ${feature}, which needs the npm package "tokenizers"`;
    try {
      this.call("loadLibrary");
    } catch (cause) {
      const way = cause instanceof VocabularyError ? cause.message : 'Run "npm install tokenizers".';
      throw new VocabularyError(`${need}. ${way}`, { cause });
    }
    const added = root.has("added_tokens") ? root.sections("added_tokens") : [];
    const contentsOf = (isSpecial: boolean): string[] => {
      return added.filter((token) => token.boolean("special") === isSpecial).map((token) => token.string("content"));
    };
    const json = decodeUtf8(file.bytes);
    const jsonForEncoding = options.splitSpecialTokens ? withoutSpecialTokens(json, root, context) : undefined;
    try {
      this.vocabSize = this.call("open", json, jsonForEncoding);
    } catch (error) {
      throw new Damaged(`its makers' library cannot read it (${shortened((error as Error).message)})`);
    }
    const model = root.section("model");
    if (model.has("unk_id")) this.unknownId = model.count("unk_id");
    if (model.has("unk_token")) this.unknownId = this.idOf(model.string("unk_token"));
    const specialIds = this.call("idsOf", contentsOf(true), false);
    this.specialIds = new Set(specialIds.flatMap((id) => (id === undefined || id === this.unknownId ? [] : id)));
    const trueIds = this.call("idsOf", contentsOf(false), false);
    this.call("idsOf", contentsOf(false), true).forEach((id, index) => {
      if (id !== trueIds[index]) this.trueIds.set(id!, trueIds[index]!);
    });
    onWarning(`${need}. That gives the same ids as in Python, but is much slower than the built-in engine.`);
    if (model.value("dropout")) onWarning(`${pathOf(file)} drops merges at random, so each run gives other ids.`);
  }

  idOf(token: string): number | undefined {
    return this.call("idsOf", [token], false)[0];
  }

  tokenOf(id: number): string | undefined {
    return this.call("tokenOf", id);
  }

  encodeTexts({ bytes, bounds }: Utf8Texts): IdLists {
    // A view is sent with all of its buffer, which may be a whole WebAssembly memory.
    const result = this.call("encode", { bytes: new Uint8Array(bytes), bounds: new Int32Array(bounds) });
    if ("reason" in result) {
      const reason = `The tokenizer cannot encode this text (${shortened(result.reason)}). Use another tokenizer.`;
      throw new EncodingFailure(result.index, new VocabularyError(reason));
    }
    const ids = this.trueIds.size > 0 ? result.ids.map((id) => this.trueIds.get(id) ?? id) : result.ids;
    return { ids, starts: result.starts, spelledSpecialTokens: countAmong(ids, this.specialIds) };
  }

  decode(ids: readonly number[]): string {
    return this.call("decode", ids);
  }
}

/**
 * The package has no switch that makes special tokens plain text, so it gets a file without them. That is exact unless
 * a special token would have hidden another added token. The new list follows the old one, which it so overrides,
 * because parsing and writing the file again could change its scores.
 */
function withoutSpecialTokens(json: string, root: Section, { file }: LoadContext): string {
  const added = root.has("added_tokens") ? root.sections("added_tokens") : [];
  const others = added.filter((token) => !token.boolean("special"));
  for (const special of added.filter((token) => token.boolean("special"))) {
    const isNormalized = special.boolean("normalized");
    const rivals = others.filter((other) => other.boolean("normalized") === isNormalized);
    const isRespelled = isNormalized && root.has("normalizer");
    if (!rivals.some((other) => isRespelled || overlaps(special.string("content"), other.string("content")))) continue;
    throw new VocabularyError(
      `In ${pathOf(file)}, the special token ${showValue(special.string("content"))} may overlap another added ` +
        "token, so it cannot be split exactly. Leave out --split_special_tokens.",
    );
  }
  const list = (added.length > 0 ? root.list("added_tokens") : []).filter((_, index) => others.includes(added[index]));
  return `${json.slice(0, json.lastIndexOf("}"))},"added_tokens":${JSON.stringify(list)}}`;
}
