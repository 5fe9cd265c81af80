import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect, isDeepStrictEqual } from "node:util";
import { errorMessage } from "../support/errors.js";
import { FeatureConnector } from "./connector.js";
import { FeatureError } from "./errors.js";
import { FeaturesDict } from "./connectors/features-dict.js";
import { Sequence } from "./connectors/sequence.js";
import { checkStorable } from "./stored/stored-field.js";
import { TensorInfo, flattenInfo, toColumns } from "./tensors/tensor-info.js";

/** A value with what must be read back for it (default: the value itself), or with the error that must refuse it. */
export type FeatureCase<Input = unknown, Output = unknown> =
  { value: Input; expected?: Output } | { value: unknown; error: string | RegExp };

/**
 * Tests a connector, in any test runner: throws unless each case comes back from a record as expected. It tries the
 * connector as it is and as restored from features.json; alone, and in flat, nested and empty Sequences.
 */
export function checkFeature<F extends FeatureConnector>(
  feature: F,
  cases: readonly FeatureCase<F["~types"]["input"], F["~types"]["output"]>[],
): void {
  if (cases.length === 0) throw new FeatureError("checkFeature needs at least one case.");
  const restored = saveAndRestore(feature);
  expectEqual(restored.toProto(), feature.toProto(), "The restored feature's description");
  cases.forEach((testCase, index) => {
    for (const [connector, place] of [
      [feature, `Case ${index}`],
      [restored, `Case ${index}, restored from features.json,`],
    ] as const) {
      if ("error" in testCase) expectRefusal(connector, testCase.value, testCase.error, place);
      else checkValue(connector, testCase.value, "expected" in testCase ? testCase.expected : testCase.value, place);
    }
  });
}

function saveAndRestore(feature: FeatureConnector): FeatureConnector {
  const folder = mkdtempSync(join(tmpdir(), "t2t-feature-"));
  try {
    new FeaturesDict({ feature }).saveConfig(folder);
    return (FeatureConnector.fromConfig(folder) as FeaturesDict).features.feature;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function roundTrip(feature: FeatureConnector, value: unknown): unknown {
  const features = new FeaturesDict({ feature });
  return features.deserializeExample(features.serializeExample({ feature: value })).feature;
}

function checkValue(feature: FeatureConnector, value: unknown, expected: unknown, place: string): void {
  expectEqual(roundTrip(feature, value), expected, place);
  if (value === null || value === undefined || !fitsInSequence(feature)) return;
  const listed = (items: unknown[]): unknown => toColumns(feature.getTensorInfo(), items);
  const sequence = new Sequence(feature);
  expectEqual(roundTrip(sequence, [value, value]), listed([expected, expected]), `${place} in a Sequence`);
  expectEqual(roundTrip(sequence, []), listed([]), `${place} in an empty Sequence`);
  const nested = listed([listed([expected]), listed([])]);
  expectEqual(roundTrip(new Sequence(sequence), [[value], []]), nested, `${place} in nested Sequences`);
}

function fitsInSequence(feature: FeatureConnector): boolean {
  try {
    for (const { info } of flattenInfo(feature.getSerializedInfo()))
      checkStorable(new TensorInfo({ ...info, shape: [null, ...info.shape], sequenceRank: info.sequenceRank + 1 }));
    return true;
  } catch {
    return false;
  }
}

function expectRefusal(feature: FeatureConnector, value: unknown, wanted: string | RegExp, place: string): void {
  try {
    new FeaturesDict({ feature }).toExample({ feature: value });
  } catch (error) {
    const message = errorMessage(error);
    if (typeof wanted === "string" ? message.includes(wanted) : message.search(wanted) >= 0) return;
    throw new FeatureError(`${place} should be refused with ${inspect(wanted)}, but the error is: ${message}`);
  }
  throw new FeatureError(`${place} should be refused, but is accepted.`);
}

function expectEqual(actual: unknown, expected: unknown, place: string): void {
  if (isDeepStrictEqual(actual, expected)) return;
  const show = (value: unknown): string => inspect(value, { depth: 8 });
  throw new FeatureError(`${place} should be ${show(expected)}, but is ${show(actual)}.`);
}
