// Encoded values to and from tf.Example. Names and checks are worked out once, when the codec is made.
import type { Example } from "../../records/example.js";
import { FeatureError, within } from "../errors.js";
import { StoredField } from "./stored-field.js";
import { TensorInfo, type Tree } from "../tensors/tensor-info.js";

export interface ExampleCodec {
  write(encoded: unknown, example: Example): void;
  read(example: Example): unknown;
}

export function compileCodec(tree: Tree<TensorInfo>, path: string[] = [], taken = new Set<string>()): ExampleCodec {
  if (tree instanceof TensorInfo) return compileField(tree, path, taken);
  const names = Object.keys(tree);
  const children = names.map((name) => compileCodec(tree[name], [...path, name], taken));
  return {
    write(encoded, example) {
      let i = 0;
      try {
        for (; i < names.length; i++) children[i].write((encoded as Record<string, unknown>)?.[names[i]], example);
      } catch (error) {
        throw within(error, [names[i]]);
      }
    },
    read(example) {
      const encoded: Record<string, unknown> = {};
      let i = 0;
      try {
        for (; i < names.length; i++) encoded[names[i]] = children[i].read(example);
      } catch (error) {
        throw within(error, [names[i]]);
      }
      return encoded;
    },
  };
}

function compileField(info: TensorInfo, path: string[], taken: Set<string>): StoredField {
  if (path.length === 0) throw new FeatureError("An example's features need names. Put this one in a FeaturesDict.");
  try {
    const field = new StoredField(path.join("/"), info);
    for (const name of [field.valuesName, ...field.lengthNames]) {
      if (taken.has(name)) throw new FeatureError("another feature is stored under the same name. Rename one.");
      taken.add(name);
    }
    return field;
  } catch (error) {
    throw within(error, path);
  }
}
