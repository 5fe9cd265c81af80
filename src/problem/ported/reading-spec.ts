// What `hasInputs` and `exampleReadingSpec` change in the fields of a problem's kind.
import type { ListInfo, ListType } from "../../manifest/manifest.js";
import type { Feature } from "../../records/example.js";
import { showValue } from "../../support/format.js";
import { fitsFloat64, fitsInt64 } from "../../support/number-texts.js";
import { ProblemError } from "../errors.js";
import { isNumeric, type ColumnField, type Field } from "../fields.js";
import { laterMember } from "../overrides.js";

/** A problem. A text problem has the optional members too. */
interface Described {
  name: string;
  inputsPrefix?: string;
  sampleFields?(): Field[];
}

const KIND_OF_LIST = { int64: "int64", float32: "float", string: "bytes" } as const;

/** Packing adds these, and Tensor2Tensor's own spec lists them. */
const PACK_FEATURE = /^(inputs|targets)_(segmentation|position)$/;

function listOf(given: unknown): ListInfo | undefined {
  const { dtype, shape = [] } = (typeof given === "string" ? { dtype: given } : (given ?? {})) as {
    dtype?: ListType;
    shape?: number[];
  };
  if (!Object.hasOwn(KIND_OF_LIST, String(dtype)) || !Array.isArray(shape) || shape.length > 1) return undefined;
  if (!shape.every((size) => Number.isInteger(size) && size > 0)) return undefined;
  return shape.length === 0 ? { dtype: dtype! } : { dtype: dtype!, length: shape[0] };
}

function declaredFeatures(problem: Described): [string, ListInfo | "text"][] {
  const spec: unknown = laterMember(problem, "exampleReadingSpec")?.() ?? {};
  const refusal = (fault: string): ProblemError =>
    new ProblemError(`Problem ${problem.name}: exampleReadingSpec ${fault}.`);
  if (typeof spec !== "object" || Array.isArray(spec))
    throw refusal(`must return an object such as { weight: "float32" }, not ${showValue(spec)}`);
  return Object.entries(spec as object)
    .filter(([name]) => !PACK_FEATURE.test(name))
    .map(([name, given]) => {
      const declared = given === "text" ? "text" : listOf(given);
      if (declared) return [name, declared];
      throw refusal(
        `has ${showValue(given)} for ${name}. Give "text", "int64", "float32", "string", or { dtype, shape: [length] }`,
      );
    });
}

function withOrWithoutInputs(problem: Required<Described>): Field[] {
  const fields = problem.sampleFields();
  const hasInputs = laterMember(problem, "hasInputs");
  if (hasInputs === undefined || hasInputs === fields.some(({ name }) => name === "inputs")) return fields;
  if (fields.some(({ type, name }) => type !== "text" || name === "context"))
    throw new ProblemError(`Problem ${problem.name}: hasInputs changes only a Text2TextProblem or a Text2SelfProblem.`);
  const inputs: Field = { type: "text", name: "inputs", key: "inputs", prefix: problem.inputsPrefix };
  return hasInputs ? [inputs, ...fields] : fields.slice(1);
}

/** A feature that the problem's kind has already may be declared as what it is. Text of one id is a label. */
function redeclared(field: Field, declared: ListInfo | "text", problem: string): Field {
  const { dtype, length } =
    declared === "text" ? { dtype: isNumeric(field) ? "text" : "int64", length: undefined } : declared;
  if (field.type === "text" && dtype === "int64" && length === 1) return { ...field, isLabel: true };
  const ownLength = field.type === "real" ? field.length : field.type === "class" ? 1 : undefined;
  if (dtype === (field.type === "real" ? "float32" : "int64") && (length ?? ownLength) === ownLength) return field;
  throw new ProblemError(
    `Problem ${problem}: exampleReadingSpec cannot make ${field.name} ${showValue(declared)}. Extend another kind of problem.`,
  );
}

/** The fields of a problem's samples, and the lists that it declares beside them. */
export function fieldsOf(problem: Described, isText = true): { fields: Field[]; lists: ColumnField[] } {
  const fields = isText ? withOrWithoutInputs(problem as Required<Described>) : [];
  const lists: ColumnField[] = [];
  for (const [name, declared] of declaredFeatures(problem)) {
    const at = fields.findIndex((field) => field.name === name);
    if (at >= 0) {
      fields[at] = redeclared(fields[at], declared, problem.name);
    } else if (declared !== "text") {
      lists.push({ type: "column", name, key: name, dtype: "json", isKept: true, list: declared });
    } else if (fields[0]?.type === "text") {
      // The texts of a sample come before its numbers.
      fields.splice(fields.filter((field) => !isNumeric(field)).length, 0, {
        type: "text",
        name,
        key: name,
        prefix: "",
      });
    } else {
      throw new ProblemError(`Problem ${problem.name} is of a kind that has no place for the further text ${name}.`);
    }
  }
  return { fields, lists };
}

/** A number may come as a string, since a CSV file has only those. */
function valueOf(item: unknown, dtype: ListType): Feature["values"][number] | undefined {
  if (dtype === "string") {
    if (item instanceof Uint8Array) return item;
    return typeof item === "string" && item.isWellFormed() ? Buffer.from(item) : undefined;
  }
  if (typeof item !== "number" && typeof item !== "bigint" && typeof item !== "string") return undefined;
  if (dtype === "float32")
    return fitsFloat64(String(item)) && Number.isFinite(Math.fround(Number(item))) ? Number(item) : undefined;
  if (typeof item === "number") return Number.isSafeInteger(item) ? item : undefined;
  return fitsInt64(String(item)) ? BigInt(item) : undefined;
}

/** A declared list as a feature, or else why it is none. One value counts as a list of one. */
export function listFeature(given: unknown, { dtype, length }: ListInfo): Feature | string {
  const isBytes = dtype === "string" && given instanceof Uint8Array;
  const isList = Array.isArray(given) || (ArrayBuffer.isView(given) && !isBytes);
  const values = (isList ? Array.from(given as ArrayLike<unknown>) : [given]).map((item) => valueOf(item, dtype));
  if (!values.includes(undefined) && values.length === (length ?? values.length))
    return { kind: KIND_OF_LIST[dtype], values } as Feature;
  return `exampleReadingSpec declares a list of ${length === undefined ? "" : `${length} `}${dtype}, and this is ${showValue(given)}.`;
}
