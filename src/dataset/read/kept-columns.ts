// How `load` gives a column that was kept from the input: as one value of its own type, or null.
import { Scalar, TensorInfo, type FeatureConnector } from "../../features/index.js";
import type { ColumnType } from "../../manifest/manifest.js";

/** A `tf.Example` has only floats of 32 bits, so a float64 is stored as its decimal text. */
class DecimalText extends Scalar<"float64", true> {
  constructor() {
    super("float64", { optional: true });
  }

  override getSerializedInfo(): TensorInfo {
    return new TensorInfo({ dtype: "string", shape: [], optional: true });
  }

  override encodeExample(value: number | null | undefined): string | null {
    return value === null || value === undefined ? null : String(value);
  }

  override decodeExample(encoded: unknown): number | null {
    return encoded === null ? null : Number(encoded);
  }
}

/** A column of JSON stays its text, since a tensor cannot hold values of any shape. */
export function keptColumnFeature(type: ColumnType): FeatureConnector {
  if (type === "float64") return new DecimalText();
  return new Scalar(type === "json" ? "string" : type, { optional: true });
}
