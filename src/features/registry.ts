// Connector classes by their names in features.json.
import { tfdsName, type ProtoField } from "./stored/descriptions.js";
import { FeatureError } from "./errors.js";
import type { JsonObject } from "./stored/json-content.js";

/** The static side of a connector class that can be restored from features.json. */
export interface FeatureClass {
  /** The class's own name, for messages. */
  readonly name: string;
  /** The class's name in features.json. */
  readonly typeName: string;
  /** Makes a connector from what its `toJsonContent` returned. */
  fromJsonContent(content: JsonObject): object;
}

const classes = new Map<string, FeatureClass>();
const protoFields = new Map<string, ProtoField>();
const replaceable = new Set<string>();

export function registerBuiltIn(type: FeatureClass, field: ProtoField, typeName = type.typeName): void {
  classes.set(typeName, type);
  protoFields.set(typeName, field);
}

/** For a TFDS feature that the first release lacked, and that a user may therefore have a class of their own for. */
export function registerReplaceable(type: FeatureClass, field: ProtoField): void {
  registerBuiltIn(type, field);
  replaceable.add(type.typeName);
}

/**
 * Lets a connector class of your own be saved and restored. It needs a static `typeName` and a static
 * `fromJsonContent`. A later class of the same `typeName` replaces an earlier one.
 */
export function registerFeature<T extends FeatureClass>(type: T): T {
  if (!Object.hasOwn(type, "typeName") || !type.typeName || typeof type.fromJsonContent !== "function")
    throw new FeatureError(`${type.name} needs a static typeName of its own and a static fromJsonContent(content).`);
  if (replaceable.has(type.typeName)) protoFields.delete(type.typeName);
  if (protoFields.has(type.typeName))
    throw new FeatureError(`${type.name} has the typeName of a built-in feature, ${type.typeName}. Choose another.`);
  classes.set(type.typeName, type);
  return type;
}

export function featureClassNamed(typeName: string): FeatureClass {
  const type = classes.get(typeName);
  if (type) return type;
  const problem = typeName.startsWith(tfdsName("")) ? "is a TFDS feature that is not built in" : "is not registered";
  throw new FeatureError(
    `${JSON.stringify(typeName)} ${problem}. Call registerFeature with a connector class that has this typeName.`,
  );
}

export function protoFieldOf(typeName: string): ProtoField | undefined {
  return protoFields.get(typeName);
}
