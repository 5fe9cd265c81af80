// Drops samples that are nearly the same as an earlier one, by MinHash (Broder 1997).
//
// A sample is the set of its 5-grams. Under a random hash function, two sets have the same least value with a chance
// that equals their Jaccard similarity. A band is several such values, and is the step's key: samples that agree in a
// whole band are near-duplicates.
import { IntList } from "../../../encoders/core/growing.js";
import { Kernels, instantiate, type BaseExports } from "../../../encoders/core/kernels.js";
import { KEY_BYTES, type SampleBatch, type StepField, type StepMaker } from "../step.js";
import { textsOfRows } from "../texts.js";
import { PlainWords } from "../words/plain-words.js";
import { mixHigh, mixLow } from "../words/word-hashes.js";
import { keepingFirst } from "./first-stays.js";

const DEFAULT_THRESHOLD = 0.8;
const SHINGLE_WORDS = 5;
/** As many as ../kernels/minhash.ts has. */
const HASH_FUNCTIONS = 128;
/** The kernel's memory is never given back, so it gets only a few samples at a time. */
const SAMPLES_IN_A_CALL = 256;

interface Banding {
  bands: number;
  /** The values in a band. */
  rows: number;
}

interface MinHashExports extends BaseExports {
  bandKeys(shingles: number, ends: number, samples: number, bands: number, rows: number, keys: number): void;
}

/** The chance that two samples share a band rises most steeply near a similarity of (1 / bands) ^ (1 / rows). */
function bandingFor(threshold: number): Banding {
  const all = Array.from({ length: HASH_FUNCTIONS }, (_, index) => {
    const rows = index + 1;
    return { bands: Math.floor(HASH_FUNCTIONS / rows), rows };
  });
  const miss = ({ bands, rows }: Banding): number => Math.abs((1 / bands) ** (1 / rows) - threshold);
  // Of equals, the one with more rows is the stricter.
  return all.reduce((best, each) => (miss(each) <= miss(best) ? each : best));
}

/** Adds the two halves of each shingle's hash. A text of fewer than five words is one shingle. */
function addShingles(text: string, words: PlainWords, shingles: IntList): void {
  if (words.read(text).count === 0) {
    // Texts with no words, such as "???" and ":-)", are alike only if they are equal.
    let low = 1;
    let high = 1;
    for (let at = 0; at < text.length; at++) {
      low = mixLow(low, text.charCodeAt(at));
      high = mixHigh(high, text.charCodeAt(at));
    }
    words.add(low, high);
  }
  const size = Math.min(SHINGLE_WORDS, words.count);
  for (let first = 0; first + size <= words.count; first++) {
    shingles.push(words.low(first, size));
    shingles.push(words.high(first, size));
  }
}

class MinHasher {
  private readonly kernels = new Kernels(instantiate<MinHashExports>("minhash"));
  private readonly words = new PlainWords();
  private readonly shingles = new IntList();
  /** For each sample that waits for the kernel, where its shingles end. */
  private readonly ends = new IntList();

  constructor(
    private readonly fields: readonly StepField[],
    private readonly banding: Banding,
  ) {}

  keys(batch: SampleBatch): Uint8Array {
    const { shingles, ends } = this;
    const keys = new Uint8Array(batch.rows * this.banding.bands * KEY_BYTES);
    let filled = 0;
    for (const texts of textsOfRows(batch, this.fields)) {
      for (const [index, text] of texts.entries()) {
        const start = shingles.length;
        addShingles(text, this.words, shingles);
        // A pair is no duplicate of its reverse.
        for (let at = start; index > 0 && at < shingles.length; at++) shingles.values[at] += index;
      }
      ends.push(shingles.length / 2);
      if (ends.length === SAMPLES_IN_A_CALL) filled += this.writeKeys(keys.subarray(filled));
    }
    this.writeKeys(keys.subarray(filled));
    return keys;
  }

  /** Writes the keys of the samples that are waiting, and returns their size. */
  private writeKeys(target: Uint8Array): number {
    const { kernels, shingles, ends } = this;
    const { bands, rows } = this.banding;
    const keyBytes = ends.length * bands * KEY_BYTES;
    const keysAt = kernels.scratch(keyBytes + 4 * (ends.length + shingles.length));
    const endsAt = kernels.copyIn(ends.view(), keysAt + keyBytes);
    const shinglesAt = kernels.copyIn(shingles.view(), endsAt + 4 * ends.length);
    kernels.call.bandKeys(shinglesAt, endsAt, ends.length, bands, rows, keysAt);
    target.set(kernels.bytes.subarray(keysAt, keysAt + keyBytes));
    ends.length = 0;
    shingles.length = 0;
    return keyBytes;
  }
}

export const nearDedupeStep: StepMaker = ({ threshold }, fields) => {
  const banding = bandingFor((threshold as number | null) ?? DEFAULT_THRESHOLD);
  let hasher: MinHasher | undefined;
  return {
    keysPerSample: banding.bands,
    keys(batch) {
      hasher ??= new MinHasher(fields, banding);
      return hasher.keys(batch);
    },
    newJudge: keepingFirst({ inSameSplit: "near-duplicate", inOtherSplit: "nearly the same in" }),
  };
};
