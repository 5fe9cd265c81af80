import { checkRanges, withOverrides, type Overrides } from "../settings.js";

/** How a model makes its outputs. In `--decode_hparams`, `beamSize` is `beam_size`. */
export interface PredictOptions {
  /** How many texts the search follows; 1 takes the likeliest id each time. Default: 4. */
  beamSize?: number;
  /** Favours long texts: a log-probability is divided by ((5 + length) / 6) ** alpha. Default: 0.6. */
  alpha?: number;
  /** How many more ids an output may have than its input. Default: 100. */
  extraLength?: number;
  /** Above 0, each id is drawn at this temperature, and there is no search. Default: 0. */
  samplingTemp?: number;
  /** Draws from only this many of the likeliest ids; 0 for all. Default: 0. */
  samplingKeepTopK?: number;
  /** With an input's place in the list, it decides what is drawn. Default: 0. */
  randomSeed?: number;
  /** Searches on until it has the `beamSize` best texts, for `candidates`. Default: false. */
  returnBeams?: boolean;
  /** The most inputs that are worked on at once. Default: 32. */
  batchSize?: number;
  /** A longer input is refused, as attention takes memory by the square of the length. Default: 2048 ids. */
  maxInputSize?: number;
}

export type PredictSettings = Required<PredictOptions>;

const DEFAULTS = {
  beamSize: 4,
  alpha: 0.6,
  extraLength: 100,
  samplingTemp: 0,
  samplingKeepTopK: 0,
  randomSeed: 0,
  returnBeams: false as boolean,
  batchSize: 32,
  maxInputSize: 2048,
} satisfies PredictSettings;

export function predictSettings(overrides: Overrides | undefined): PredictSettings {
  const settings = withOverrides(DEFAULTS, overrides, "decode hparam");
  checkRanges(settings, {
    positive: ["beamSize", "batchSize", "maxInputSize"],
    whole: ["extraLength", "samplingKeepTopK", "randomSeed"],
    notNegative: ["alpha", "samplingTemp"],
  });
  return settings;
}
