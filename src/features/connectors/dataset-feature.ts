import { FeatureConnector } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { integerSetting, type JsonObject } from "../stored/json-content.js";
import { isRecord } from "../tensors/tensor-info.js";
import type { FeatureSpec, InputOf } from "./features-dict.js";
import { Sequence, type ListInput } from "./sequence.js";

type DatasetInput<T> = ListInput<T> | (Iterable<T> & object);

/**
 * TFDS's `features.Dataset`, such as the steps of an episode. It is stored and read as a Sequence is, and also takes
 * any iterable of items. In Python it is read as a nested `tf.data.Dataset`.
 */
export class DatasetFeature<const F extends FeatureSpec = FeatureConnector> extends Sequence<
  F,
  DatasetInput<InputOf<F>>
> {
  static override readonly typeName: string = tfdsName("dataset_feature.Dataset");

  /** The reverse of `toJsonContent`. */
  static override fromJsonContent(content: JsonObject): FeatureConnector {
    const length = integerSetting(content, "length");
    return new DatasetFeature(FeatureConnector.fromJson(content.feature), { length: length === -1 ? null : length });
  }

  override encodeExample(value: DatasetInput<InputOf<F>>): unknown {
    const isLazy = isRecord(value) && Symbol.iterator in value;
    return super.encodeExample(isLazy ? [...(value as Iterable<InputOf<F>>)] : value);
  }

  override toString(): string {
    return super.toString().replace("Sequence", "Dataset");
  }
}
