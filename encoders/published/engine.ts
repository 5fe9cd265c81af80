// One instance of the WebAssembly in ./kernels, which holds one tokenizer. Its kind sets it up in this order: the
// vocabulary, the model, the normalizers and pre-tokenizers, and the added tokens.
import { VocabularyError } from "../core/errors.js";
import { Kernels, instantiate, type BaseExports } from "../core/kernels.js";
import { EncodingFailure, type IdLists, type Utf8Texts } from "../core/tokenizer.js";
import { concatBytes, decodeUtf8, encodeUtf8 } from "../platform/index.js";
import { CharacterClass, Normalizer, type Cut, type PreTokenizer, type Reading } from "./codes.js";
import { lowercasePairs, stretchesOf, type ClassName } from "./unicode/classes.js";
import { NormalForms, type NormalForm } from "./unicode/normal-forms.js";

/** What ./kernels/published.ts exports. A text is two addresses, and a truth value is 0 or 1. */
interface EngineExports extends BaseExports {
  setPowerOfTen(exponent: number, power: number): void;
  locateLists(file: number, extents: number): number;
  readVocabulary(start: number): Reading;
  readMerges(start: number): Reading;
  tokenCount: { value: number };

  defineTokens(bytes: number, bounds: number, scores: number, types: number, count: number): void;
  indexTokens(): number;
  idLimit: { value: number };
  idOf(start: number, end: number): number;
  hasToken(id: number): number;
  tokenStart(id: number): number;
  tokenEnd(id: number): number;
  byteIdsAddress(): number;
  findMarkerJoins(): void;
  mergesAnyOf(isStandIn: number): number;

  useBpe(flags: number, unknownId: number): void;
  useUnigram(flags: number, unknownId: number): number;
  useWordPiece(unknownId: number, maxCharacters: number, prefix: number, prefixEnd: number): void;

  markClass(characterClass: number, first: number, end: number): void;
  setLowercase(capital: number, small: number): void;
  addNormalizer(kind: Normalizer, setting: number, start: number, middle: number, end: number): void;
  normalize(start: number, end: number, place: number): number;
  normalizedEnd: { value: number };
  extendText(text: number, length: number): number;
  addPreTokenizer(kind: PreTokenizer, setting: number): void;
  closeAddedTokens(isNormalized: boolean): void;
  addAddedToken(isNormalized: boolean, start: number, end: number, id: number, flags: number): void;
  setCut(cut: Cut): void;

  startBatch(expectedIds: number): void;
  encodeTexts(bytes: number, bounds: number, first: number, end: number, starts: number): number;
  idsAddress(): number;
  spelledSpecialTokens(): number;
}

export type KernelClass = ClassName & keyof typeof CharacterClass;

export interface NormalizerStep {
  kind: Normalizer;
  setting?: number;
  first?: Uint8Array;
  second?: Uint8Array;
  /** The classes of characters that it looks at. */
  classes?: readonly KernelClass[];
}

export interface PreTokenizerStep {
  kind: PreTokenizer;
  setting?: number;
  classes?: readonly KernelClass[];
}

export interface AddedSpelling {
  spelling: Uint8Array;
  id: number;
  /** Made of `AddedFlag`s. */
  flags: number;
}

/** The kernels read in whole blocks, and a few bytes before a text. */
const MARGIN = 128;
/** V8 optimises a function between calls, never during one, so a batch is passed a few texts at a time. */
const TEXTS_IN_A_CALL = 64;
const BYTES_FOR_AN_ID = 3;
const NO_BYTES = new Uint8Array(0);

function outOfMemory(): never {
  throw new VocabularyError("Encoding this needs more than 4 GB of memory. Cut the longest texts into shorter ones.");
}

export class Engine {
  readonly call: EngineExports;
  private readonly kernels: Kernels<EngineExports>;
  private readonly loadedClasses = new Set<KernelClass>();
  private normalForms: NormalForms | undefined;

  constructor() {
    const imports = { memory: { outOfMemory }, normalizers: { writeNormalForm: this.writeNormalForm.bind(this) } };
    this.call = instantiate<EngineExports>("published", imports);
    this.kernels = new Kernels(this.call);
  }

  /** Copies an array to memory that stays, with zeros after it, and returns its address. */
  keep(array: Uint8Array | Int32Array | Float64Array): number {
    return this.kernels.copyIn(array, this.kernels.allocate(array.byteLength + MARGIN));
  }

  /** Copies bytes to memory that the next call uses again, and returns where they start and end. */
  stage(bytes: Uint8Array): [start: number, end: number] {
    const start = this.kernels.copyIn(bytes, this.kernels.scratch(bytes.length + MARGIN));
    return [start, start + bytes.length];
  }

  /** A view that is good until the next call of a kernel. */
  integersAt(address: number, length: number): Int32Array {
    return new Int32Array(this.call.memory.buffer, address >>> 0, length);
  }

  idOf(token: string): number | undefined {
    const id = this.call.idOf(...this.stage(encodeUtf8(token)));
    return id < 0 ? undefined : id;
  }

  tokenOf(id: number): string | undefined {
    if (!this.call.hasToken(id)) return undefined;
    return decodeUtf8(this.kernels.bytes, this.call.tokenStart(id) >>> 0, this.call.tokenEnd(id) >>> 0);
  }

  /** Tells the model which token stands for each byte, and returns whether the vocabulary has them all. */
  setByteTokens(tokenOfByte: (byte: number) => string): boolean {
    const ids = Array.from({ length: 256 }, (_, byte) => this.idOf(tokenOfByte(byte)) ?? -1);
    this.integersAt(this.call.byteIdsAddress(), ids.length).set(ids);
    return !ids.includes(-1);
  }

  loadClasses(names: readonly KernelClass[]): void {
    for (const name of names) {
      if (this.loadedClasses.has(name)) continue;
      this.loadedClasses.add(name);
      for (const { first, end } of stretchesOf(name)) this.call.markClass(CharacterClass[name], first, end);
    }
  }

  addNormalizer({ kind, setting = 0, first = NO_BYTES, second = NO_BYTES, classes = [] }: NormalizerStep): void {
    this.loadClasses(classes);
    if (kind === Normalizer.lowercase) {
      for (const { capital, small } of lowercasePairs()) this.call.setLowercase(capital, small);
    }
    const [start, end] = this.stage(concatBytes([first, second]));
    this.call.addNormalizer(kind, setting, start, start + first.length, end);
  }

  addPreTokenizer({ kind, setting = 0, classes = [] }: PreTokenizerStep): void {
    this.loadClasses(classes);
    this.call.addPreTokenizer(kind, setting);
  }

  /** Sets the tokens to look for in the raw text, or those to look for in the normalized text. */
  setAddedTokens(isNormalized: boolean, tokens: readonly AddedSpelling[]): void {
    let [start] = this.stage(concatBytes(tokens.map(({ spelling }) => spelling)));
    for (const { spelling, id, flags } of tokens) {
      this.call.addAddedToken(isNormalized, start, start + spelling.length, id, flags);
      start += spelling.length;
    }
    this.call.closeAddedTokens(isNormalized);
  }

  normalize(text: string): string {
    const start = this.call.normalize(...this.stage(encodeUtf8(text)), 0);
    return decodeUtf8(this.kernels.bytes, start >>> 0, this.call.normalizedEnd.value >>> 0);
  }

  /** `bytesAt` is where the texts' bytes were put in the memory. */
  encodeTexts({ bytes, bounds }: Utf8Texts): IdLists & { bytesAt: number } {
    const { call, kernels } = this;
    const count = bounds.length / 2;
    const boundsAt = kernels.scratch(bounds.byteLength + 4 * (count + 1) + bytes.length + 2 * MARGIN);
    const startsAt = boundsAt + bounds.byteLength;
    const bytesAt = startsAt + 4 * (count + 1) + MARGIN;
    kernels.copyIn(bounds, boundsAt);
    kernels.copyIn(bytes, bytesAt);
    this.integersAt(startsAt, 1)[0] = 0;
    call.startBatch(bytes.length / BYTES_FOR_AN_ID);
    for (let first = 0; first < count; first += TEXTS_IN_A_CALL) {
      const failed = call.encodeTexts(bytesAt, boundsAt, first, Math.min(count, first + TEXTS_IN_A_CALL), startsAt);
      if (failed < 0) continue;
      const reason = "The tokenizer cannot spell this text, and it has no unknown token. Use another tokenizer.";
      throw new EncodingFailure(failed, new VocabularyError(reason));
    }
    const starts = this.integersAt(startsAt, count + 1);
    const ids = this.integersAt(call.idsAddress(), starts[count]);
    return { ids, starts, spelledSpecialTokens: call.spelledSpecialTokens(), bytesAt };
  }

  private writeNormalForm(unstableClass: CharacterClass, start: number, end: number, out: number): void {
    this.normalForms ??= new NormalForms();
    const form = CharacterClass[unstableClass].replace("unstable", "") as NormalForm;
    const text = decodeUtf8(this.kernels.bytes, start >>> 0, end >>> 0);
    const bytes = encodeUtf8(this.normalForms.apply(form, text));
    const address = this.call.extendText(out, bytes.length) >>> 0;
    this.kernels.bytes.set(bytes, address);
  }
}

/** The name of a byte's token in a vocabulary with byte fallback, such as `<0x0A>`. */
export function fallbackToken(byte: number): string {
  return `<0x${byte.toString(16).toUpperCase().padStart(2, "0")}>`;
}

/** "▁", which stands for a space. */
export const MARKER = "\u2581";
