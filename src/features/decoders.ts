// Other ways to decode some of the features, as with TFDS's `decoders`.
import { didYouMean } from "../support/suggest.js";
import { FeatureConnector } from "./connector.js";
import { FeatureError, mapItems, mismatch } from "./errors.js";
import { FeaturesDict, mapNamed } from "./connectors/features-dict.js";
import { Sequence } from "./connectors/sequence.js";
import { isRecord, toRows, type TensorInfo, type Tree } from "./tensors/tensor-info.js";

/**
 * For one feature: "skip" gives what is stored, such as an image's bytes, and a function gets that and the feature's
 * connector. For an object of features: an object of these. Inside a Sequence, a decoder is applied to each item.
 */
export type Decoders =
  | "skip"
  | { decode(stored: unknown, feature: FeatureConnector): unknown }["decode"]
  | { readonly [name: string]: Decoders | undefined };

/**
 * Features for reading only, which decode as `decoders` says. Their `getTensorInfo` is that of the stored value where
 * decoding is skipped. Where a function decodes, it is the feature's own, whatever the function returns.
 */
export function withDecoders(feature: FeatureConnector, decoders: Decoders | undefined): FeatureConnector {
  if (decoders === undefined) return feature;
  if (feature instanceof Sequence)
    return new Sequence(withDecoders(feature.feature, decoders), { length: feature.length, doc: feature.doc });
  if (decoders === "skip") return new Skipped(feature);
  if (typeof decoders === "function") return new Redecoded(feature, decoders);
  if (!isRecord(decoders) || !(feature instanceof FeaturesDict))
    throw mismatch('"skip" or a function as the decoder', decoders);
  const children: Record<string, FeatureConnector> = feature.features;
  const unknown = Object.keys(decoders).find((name) => !Object.hasOwn(children, name));
  if (unknown !== undefined)
    throw new FeatureError(
      `it has a decoder, but there is no such feature.${didYouMean(unknown, Object.keys(children))}`,
      {
        path: [unknown],
      },
    );
  const replaced = mapNamed(children, (child, name) =>
    withDecoders(child, Object.hasOwn(decoders, name) ? decoders[name] : undefined),
  );
  return new FeaturesDict(replaced, { doc: feature.doc });
}

class Skipped extends FeatureConnector {
  constructor(protected readonly original: FeatureConnector) {
    super({ doc: original.doc });
  }

  getTensorInfo(): Tree<TensorInfo> {
    return this.original.getSerializedInfo();
  }

  override getSerializedInfo(): Tree<TensorInfo> {
    return this.original.getSerializedInfo();
  }

  encodeExample(value: unknown): unknown {
    return this.original.encodeExample(value);
  }
}

class Redecoded extends Skipped {
  constructor(
    original: FeatureConnector,
    private readonly decode: (stored: unknown, feature: FeatureConnector) => unknown,
  ) {
    super(original);
  }

  override getTensorInfo(): Tree<TensorInfo> {
    return this.original.getTensorInfo();
  }

  override decodeExample(encoded: unknown): unknown {
    return this.decode(encoded, this.original);
  }

  // The function may return anything, so its results stay in a plain list.
  override decodeBatchExample(batch: unknown): unknown[] {
    return this.decodeRaggedExample(batch, 1);
  }

  override decodeRaggedExample(ragged: unknown, rank = 2): unknown[] {
    return mapItems(toRows(this.getSerializedInfo(), ragged), (row) =>
      rank === 1 ? this.decodeExample(row) : this.decodeRaggedExample(row, rank - 1),
    );
  }
}
