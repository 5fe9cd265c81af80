// Builds a TensorFlow graph: its nodes, and the functions that its loops call.
//
//   const graph = new Graph();
//   const [power] = graph.loop([graph.constant(1)], ([x]) => ({ state: [x.mul(2)], goesOn: x.less(100) }));
import { DATA_TYPES, shapeMessage, typeAttribute, typesAttribute, type Attributes, type DataType } from "./protos.js";
import { Value, type Operand } from "./value.js";

/** The version of the graph's format in TensorFlow 2.4. Every operation that we use is older. */
const GRAPH_VERSION = 561;

/** Inside a function, a result is named by what its operation calls it. Most operations call it `output`. */
const RESULT_NAMES: Record<string, string[]> = {
  z: "AddV2 Sub Mul RealDiv Pow Maximum Minimum Less GreaterEqual Equal NotEqual LogicalAnd LogicalOr".split(" "),
  y: "Cast Transpose Square Rsqrt Sigmoid Tanh Sin Cos Exp LogicalNot".split(" "),
  activations: ["Relu"],
  softmax: ["Softmax"],
  logsoftmax: ["LogSoftmax"],
};

function resultName(op: string, index: number): string {
  if (op === "TopKV2") return `${["values", "indices"][index]}:0`;
  return `${Object.keys(RESULT_NAMES).find((name) => RESULT_NAMES[name].includes(op)) ?? "output"}:${index}`;
}

interface NodeOptions {
  attributes?: Attributes;
  /** Default: the operation's name and a number. */
  name?: string;
  /** The names of nodes that must run first. */
  after?: string[];
}

/** The top of the graph, or the body of a loop. */
export class Scope {
  readonly nodes: object[] = [];
  readonly parameters: Value[] = [];
  /** The parameter that stands for each value from outside. */
  readonly captured: Map<Value, Value> = new Map();
}

const ARRAYS = { float32: Float32Array, float64: Float64Array, int32: Int32Array, bool: Uint8Array };

function contentOf(values: readonly number[], dtype: DataType): Uint8Array {
  const array =
    dtype === "int64" ? BigInt64Array.from(values, BigInt) : ARRAYS[dtype as keyof typeof ARRAYS].from(values);
  return new Uint8Array(array.buffer);
}

export class Graph {
  private readonly top = new Scope();
  private readonly functions: object[] = [];
  private scope = this.top;
  private nodeCount = 0;

  /** The `GraphDef` message. */
  get message(): object {
    return { node: this.top.nodes, library: { function: this.functions }, versions: { producer: GRAPH_VERSION } };
  }

  /** Adds a node, and returns its name. */
  node(op: string, inputs: Value[], { attributes, name, after = [] }: NodeOptions = {}): string {
    name ??= `${op}_${this.nodeCount++}`;
    const input = [...inputs.map((value) => this.local(value).name), ...after.map((node) => `^${node}`)];
    this.scope.nodes.push({ name, op, input, attr: attributes });
    return name;
  }

  /** Adds a node whose results have the types `dtypes`. */
  results(op: string, inputs: Value[], dtypes: DataType[], options?: NodeOptions): Value[] {
    const node = this.node(op, inputs, options);
    const nameOf = (index: number): string => `${node}:${this.scope === this.top ? index : resultName(op, index)}`;
    return dtypes.map((dtype, index) => new Value(this, this.scope, nameOf(index), dtype));
  }

  result(op: string, inputs: Value[], dtype: DataType, options?: NodeOptions): Value {
    return this.results(op, inputs, [dtype], options)[0];
  }

  /** A scalar, or a vector. */
  constant(given: number | readonly number[], dtype: DataType = "int32"): Value {
    return this.literal(given, dtype, { tensorContent: contentOf([given].flat(), dtype) });
  }

  text(given: string | string[]): Value {
    return this.literal(given, "string", { stringVal: [given].flat() });
  }

  tensor(operand: Operand, dtype: DataType = "int32"): Value {
    if (operand instanceof Value) return operand;
    if (typeof operand === "number" || operand.every((item) => typeof item === "number"))
      return this.constant(operand as number | number[], dtype);
    const items = operand.map((item) => this.tensor(item, dtype));
    return this.result("Pack", items, dtype, { attributes: { T: typeAttribute(dtype), N: { i: items.length } } });
  }

  fill(shape: Operand, value: number, dtype: DataType): Value {
    const inputs = [this.tensor(shape), this.constant(value, dtype)];
    return this.result("Fill", inputs, dtype, { attributes: { T: typeAttribute(dtype) } });
  }

  /** The numbers from 0 to below `count`. */
  range(count: Value | number): Value {
    return this.result("Range", [this.constant(0), this.tensor(count), this.constant(1)], "int32");
  }

  /** Makes the nodes of `build` outside any loop, so that they run once. */
  atTop<Result>(build: () => Result): Result {
    return this.within(this.top, build);
  }

  /** Runs `body` once, and again while it gives `goesOn`. The state's shapes may change. Loops do not nest. */
  loop(start: Value[], body: (state: Value[]) => { state: Value[]; goesOn: Value }): Value[] {
    const changing = [this.constant(1, "bool"), ...start];
    const inner = new Scope();
    const [, ...state] = changing.map(({ dtype }) => this.parameter(inner, dtype));
    const returned = this.within(inner, () => {
      const next = body(state);
      const changed = [next.goesOn, ...next.state].map((value) => value.identity());
      // A loop has no other way to see outer values than to carry them along.
      return [...changed, ...[...inner.captured.values()].map((value) => value.identity())];
    });
    const inputs = [...changing, ...inner.captured.keys()];
    const dtypes = inputs.map(({ dtype }) => dtype);
    const condition = new Scope();
    const [goesOn] = dtypes.map((dtype) => this.parameter(condition, dtype));
    const attributes = {
      T: typesAttribute(dtypes),
      cond: this.define(condition, [this.within(condition, () => goesOn.identity())]),
      body: this.define(inner, returned),
      output_shapes: { list: { shape: dtypes.map(() => ({ unknownRank: true })) } },
    };
    return this.results("StatelessWhile", inputs, dtypes, { attributes }).slice(1, changing.length);
  }

  private literal(given: unknown, dtype: DataType, content: object): Value {
    const tensorShape = shapeMessage(Array.isArray(given) ? [given.length] : []);
    const value = { tensor: { dtype: DATA_TYPES[dtype], tensorShape, ...content } };
    return this.result("Const", [], dtype, { attributes: { dtype: typeAttribute(dtype), value } });
  }

  private within<Result>(scope: Scope, build: () => Result): Result {
    const outer = this.scope;
    this.scope = scope;
    const result = build();
    this.scope = outer;
    return result;
  }

  private parameter(scope: Scope, dtype: DataType): Value {
    const value = new Value(this, scope, `parameter_${scope.parameters.length}`, dtype);
    scope.parameters.push(value);
    return value;
  }

  /** What `value` is called in the current scope. */
  private local(value: Value): Value {
    const { scope } = this;
    if (value.scope === scope) return value;
    if (value.scope !== this.top) throw new Error(`${value.name} is used outside its loop.`);
    if (!scope.captured.has(value)) scope.captured.set(value, this.parameter(scope, value.dtype));
    return scope.captured.get(value)!;
  }

  /** Adds a function to the library, and returns the attribute that names it. */
  private define({ parameters, nodes }: Scope, returned: Value[]): object {
    const name = `function_${this.functions.length}`;
    const inputArg = parameters.map((value) => ({ name: value.name, type: DATA_TYPES[value.dtype] }));
    const outputArg = returned.map(({ dtype }, at) => ({ name: `result_${at}`, type: DATA_TYPES[dtype] }));
    const ret = Object.fromEntries(returned.map((value, at) => [outputArg[at].name, value.name]));
    this.functions.push({ signature: { name, inputArg, outputArg }, nodeDef: nodes, ret });
    return { func: { name } };
  }
}
