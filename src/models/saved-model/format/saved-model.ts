// The files of a SavedModel: the graph with its signatures, and the variables that TensorFlow restores into it.
import type { FloatArray, NamedArrays } from "../../network/weights.js";
import type { Graph } from "./graph.js";
import { DATA_TYPES, encodeMessage, shapeMessage, typeAttribute, typesAttribute, type DataType } from "./protos.js";
import { tensorBundleFiles } from "./tensor-bundle.js";
import type { Value } from "./value.js";

const GRAPH_FILE = "saved_model.pb";
const SAVER_VERSION = 2;
const OF_FLOATS = { dtype: typeAttribute("float32") };

/** An input or output of a signature. A size of -1 is one that only a run knows. */
export interface Endpoint {
  value: Value;
  shape: number[];
}

export interface Signature {
  inputs: Record<string, Endpoint>;
  outputs: Record<string, Endpoint>;
}

export function placeholder(graph: Graph, name: string, dtype: DataType, shape: number[]): Endpoint {
  const attributes = { dtype: typeAttribute(dtype), shape: { shape: shapeMessage(shape) } };
  return { value: graph.result("Placeholder", [], dtype, { name, attributes }), shape };
}

/** A graph's variables. Each is made when it is first read. */
export class Variables {
  readonly arrays: NamedArrays = new Map();
  private readonly nodes = new Map<string, { handle: Value; value: Value }>();

  constructor(private readonly graph: Graph) {}

  read(name: string, array: FloatArray): Value {
    const { graph, nodes } = this;
    if (!nodes.has(name)) {
      const attributes = { ...OF_FLOATS, shape: { shape: shapeMessage(array.shape) }, shared_name: { s: name } };
      graph.atTop(() => {
        const handle = graph.result("VarHandleOp", [], "resource", { name, attributes });
        // Python looks for a variable's value under this name.
        const reading = { name: `${name}/Read/ReadVariableOp`, attributes: OF_FLOATS };
        nodes.set(name, { handle, value: graph.result("ReadVariableOp", [handle], "float32", reading) });
      });
      this.arrays.set(name, array);
    }
    return nodes.get(name)!.value;
  }

  /** Adds the nodes that restore and save them. Returns the fields of the `MetaGraph` message that name those. */
  addSaver(): object {
    const { graph } = this;
    const names = [...this.nodes.keys()];
    const variables = [...this.nodes.values()];
    const dtypes = names.map((): DataType => "float32");
    const attributes = { dtypes: typesAttribute(dtypes) };
    const path = placeholder(graph, "save/path", "string", []).value;
    // An empty text in the place of a slice stands for the whole array.
    const wanted = [path, graph.text(names), graph.text(names.map(() => ""))];
    const restored = graph.results("RestoreV2", wanted, dtypes, { attributes });
    const assignments = variables.map(({ handle }, at) =>
      graph.node("AssignVariableOp", [handle, restored[at]], { attributes: OF_FLOATS }),
    );
    const save = graph.node("SaveV2", [...wanted, ...variables.map(({ value }) => value)], { attributes });
    const savedPath = graph.result("Identity", [path], "string", {
      attributes: { T: typeAttribute("string") },
      after: [save],
    });
    const listed = variables.map(({ handle }, at) =>
      encodeMessage("Variable", { variableName: handle.name, initializerName: assignments[at], isResource: true }),
    );
    return {
      saverDef: {
        filenameTensorName: path.name,
        saveTensorName: savedPath.name,
        restoreOpName: graph.node("NoOp", [], { name: "save/restore_all", after: assignments }),
        version: SAVER_VERSION,
      },
      // Python gives each loaded model its own copy of the listed variables. Unlisted ones would be shared by name.
      collectionDef: { variables: { bytesList: { value: listed } } },
    };
  }
}

function tensorInfos(endpoints: Record<string, Endpoint>): object {
  const infoOf = ({ value, shape }: Endpoint): object => ({
    name: value.name,
    dtype: DATA_TYPES[value.dtype],
    tensorShape: shapeMessage(shape),
  });
  return Object.fromEntries(Object.entries(endpoints).map(([key, endpoint]) => [key, infoOf(endpoint)]));
}

/** A loop forgets its shapes, so each output is told its own. */
function withShape({ value, shape }: Endpoint, name: string): Endpoint {
  const attributes = { T: typeAttribute(value.dtype), shape: { shape: shapeMessage(shape) } };
  return { value: value.graph.result("EnsureShape", [value], value.dtype, { name, attributes }), shape };
}

/** Each file's content, by its path in the folder. The signature is there under each of `names`. */
export function savedModelFiles(
  graph: Graph,
  variables: Variables,
  signature: Signature,
  names: string[],
): Map<string, Uint8Array[]> {
  const outputs = Object.entries(signature.outputs).map(([key, endpoint]) => [key, withShape(endpoint, key)] as const);
  const signatureMessage = {
    inputs: tensorInfos(signature.inputs),
    outputs: tensorInfos(Object.fromEntries(outputs)),
    methodName: "tensorflow/serving/predict",
  };
  const metaGraph = {
    metaInfoDef: { tags: ["serve"], strippedDefaultAttrs: true },
    ...variables.addSaver(),
    graphDef: graph.message,
    signatureDef: Object.fromEntries(names.map((name) => [name, signatureMessage])),
  };
  return new Map([
    [GRAPH_FILE, [encodeMessage("SavedModel", { savedModelSchemaVersion: 1, metaGraphs: [metaGraph] })]],
    ...tensorBundleFiles("variables/variables", variables.arrays),
  ]);
}
