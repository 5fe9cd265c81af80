// A problem that yields ids of its own may have made them with other encoders than the one that we give it. The
// manifest would then name a vocabulary that decodes them as nonsense. So we watch what becomes of that encoder.
import { RESERVED_TOKENS, type TextEncoder } from "../../../../encoders/core/text-encoder.js";
import { trainingOf } from "../../../problem/vocabulary-definition.js";
import type { Example } from "../../../records/example.js";
import type { Attempt } from "../../job/stage.js";
import type { Log } from "../../job/work-log.js";

const WATCHED_EXAMPLES = 100;
/** A problem that encodes more than this before its last watched example is not judged. */
const MOST_PAIRS = 2 ** 20;
const FEWEST_PAIRS = 8;
const USES = "encoder uses";

const pairOf = (a: number, b: number): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

/** Two vocabularies have the same ids, but seldom the same two side by side, so it is pairs that are compared. */
export class EncoderWatch {
  readonly encoder: TextEncoder;
  private readonly given = new Set<string>();
  private readonly pairs = new Map<string, { all: number; foreign: number }>();
  private examplesLeft: number;

  /** Ids below `firstTextId` are reserved, and a problem may put them anywhere. */
  constructor(
    encoder: TextEncoder,
    log: Log,
    private readonly features: string[],
    private readonly firstTextId: number,
    isJudged: boolean,
  ) {
    this.examplesLeft = isJudged ? WATCHED_EXAMPLES : 0;
    const encode = (text: string): number[] => this.noted(encoder.encode(text));
    this.encoder = new Proxy(encoder, {
      get(_, key): unknown {
        log.tallies[USES] = 1;
        const value: unknown = key === "encode" ? encode : Reflect.get(encoder, key);
        return typeof value === "function" && key !== "encode" && key !== "constructor" ? value.bind(encoder) : value;
      },
    });
  }

  private noted(ids: number[]): number[] {
    if (this.examplesLeft === 0 || this.given.size >= MOST_PAIRS) return ids;
    for (let at = 1; at < ids.length; at++) this.given.add(pairOf(ids[at - 1], ids[at]));
    return ids;
  }

  see(example: Example): void {
    if (this.examplesLeft === 0) return;
    this.examplesLeft--;
    for (const name of this.features) {
      const ids = example[name].values.map(Number);
      const counts = this.pairs.get(name) ?? { all: 0, foreign: 0 };
      this.pairs.set(name, counts);
      for (let at = 1; at < ids.length; at++) {
        if (Math.min(ids[at - 1], ids[at]) < this.firstTextId) continue;
        counts.all++;
        if (!this.given.has(pairOf(ids[at - 1], ids[at]))) counts.foreign++;
      }
    }
  }

  /** A warning for each feature whose ids mostly come from elsewhere, though the encoder has made others. */
  warnings(): string[] {
    if (this.given.size === 0 || this.given.size >= MOST_PAIRS) return [];
    return [...this.pairs]
      .filter(([, { all, foreign }]) => all >= FEWEST_PAIRS && foreign > all / 2)
      .map(
        ([name]) =>
          `The ids of ${name} do not seem to come from context.encoder, whose vocabulary will decode them. ` +
          "If another encoder made them, return it from featureEncoders.",
      );
  }
}

/** Only a vocabulary that the job's stages make can be one that the problem has not asked for. */
export function watchFor(
  { job, recorder }: Attempt,
  encoders: Record<string, TextEncoder>,
  isJudged: boolean,
): EncoderWatch | undefined {
  const { vocabulary } = job.spec.definition;
  const [encoder] = Object.values(encoders);
  if (!encoder || !trainingOf(vocabulary) || vocabulary!.method === "loadVocab") return undefined;
  const { additionalReservedTokens, specialTokens = [] } = vocabulary!;
  const reserved = RESERVED_TOKENS.length + additionalReservedTokens.length + specialTokens.length;
  return new EncoderWatch(encoder, recorder.log, Object.keys(encoders), reserved, isJudged);
}

export const wasEncoderUsed = ({ tallies }: Log): boolean => USES in tallies;

export const UNUSED_ENCODER =
  "generateEncodedSamples never used context.encoder, so that vocabulary is not kept, and the ids cannot be decoded. " +
  "Return the encoders that made them from featureEncoders.";
