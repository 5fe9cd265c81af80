// A tensor in a graph that is being built. Each method adds TensorFlow's operation of that meaning to the graph.
import type { Graph, Scope } from "./graph.js";
import { typeAttribute, typesAttribute, type Attributes, type DataType } from "./protos.js";

/** A number, or a list of numbers and scalars such as a shape, can stand where a tensor is wanted. */
export type Operand = Value | number | readonly (Value | number)[];

export class Value {
  constructor(
    readonly graph: Graph,
    readonly scope: Scope,
    /** How the nodes of its scope refer to it. */
    readonly name: string,
    readonly dtype: DataType,
  ) {}

  add(other: Operand): Value {
    return this.binary("AddV2", other);
  }

  sub(other: Operand): Value {
    return this.binary("Sub", other);
  }

  mul(other: Operand): Value {
    return this.binary("Mul", other);
  }

  div(other: Operand): Value {
    return this.binary("RealDiv", other);
  }

  pow(other: Operand): Value {
    return this.binary("Pow", other);
  }

  atLeast(other: Operand): Value {
    return this.binary("Maximum", other);
  }

  atMost(other: Operand): Value {
    return this.binary("Minimum", other);
  }

  less(other: Operand): Value {
    return this.binary("Less", other, "bool");
  }

  greaterEqual(other: Operand): Value {
    return this.binary("GreaterEqual", other, "bool");
  }

  equal(other: Operand): Value {
    return this.binary("Equal", other, "bool");
  }

  notEqual(other: Operand): Value {
    return this.binary("NotEqual", other, "bool");
  }

  and(other: Value): Value {
    return this.graph.result("LogicalAnd", [this, other], "bool");
  }

  or(other: Value): Value {
    return this.graph.result("LogicalOr", [this, other], "bool");
  }

  not(): Value {
    return this.graph.result("LogicalNot", [this], "bool");
  }

  identity(): Value {
    return this.apply("Identity");
  }

  /** The two softmaxes work along the last axis, and the others on each element. */
  map(op: "Square" | "Rsqrt" | "Relu" | "Sigmoid" | "Tanh" | "Sin" | "Cos" | "Exp" | "Softmax" | "LogSoftmax"): Value {
    return this.apply(op);
  }

  reduce(op: "Sum" | "Mean" | "Max" | "Min" | "All" | "Any", axes: Operand, { keepAxes = false } = {}): Value {
    const type: Attributes = this.dtype === "bool" ? {} : { T: typeAttribute(this.dtype) };
    const attributes = { ...type, keep_dims: { b: keepAxes } };
    return this.graph.result(op, [this, this.graph.tensor(axes)], this.dtype, { attributes });
  }

  /** `ifTrue` where this holds, and elsewhere `ifFalse`. */
  choose(ifTrue: Value, ifFalse: Operand): Value {
    const { dtype } = ifTrue;
    const inputs = [this, ifTrue, this.graph.tensor(ifFalse, dtype)];
    return this.graph.result("SelectV2", inputs, dtype, { attributes: { T: typeAttribute(dtype) } });
  }

  cast(dtype: DataType): Value {
    const attributes = { SrcT: typeAttribute(this.dtype), DstT: typeAttribute(dtype) };
    return this.graph.result("Cast", [this], dtype, { attributes });
  }

  /** The product of two matrices, or of each pair of matrices in the last two axes. */
  matMul(other: Value, { transposed = false } = {}): Value {
    return this.apply("BatchMatMulV2", [other], { adj_y: { b: transposed } });
  }

  size(axis: number): Value {
    return this.apply("Shape", [], {}, "int32").gather(axis);
  }

  reshape(shape: Operand): Value {
    return this.apply("Reshape", [shape]);
  }

  /** With a new axis of size 1. */
  expand(axis: number): Value {
    return this.apply("ExpandDims", [axis]);
  }

  transpose(order: number[]): Value {
    return this.apply("Transpose", [order]);
  }

  concat(other: Value, axis: number): Value {
    return this.apply("ConcatV2", [other, axis], { N: { i: 2 } });
  }

  /** Equal parts. */
  split(count: number, axis: number): Value[] {
    const { graph, dtype } = this;
    const attributes = { T: typeAttribute(dtype), num_split: { i: count } };
    return graph.results("Split", [graph.constant(axis), this], Array<DataType>(count).fill(dtype), { attributes });
  }

  /** The slices at `indices` along `axis`. */
  gather(indices: Operand, axis = 0): Value {
    return this.gathered(indices, axis, 0);
  }

  /** For each row, the slices along axis 1 that the same row of `indices` names. */
  gatherInRows(indices: Value): Value {
    return this.gathered(indices, 1, 1);
  }

  /** The greatest along the last axis, from the greatest down. Of equal ones, the earlier comes first. */
  top(count: Value | number): { values: Value; indices: Value } {
    const { graph, dtype } = this;
    const attributes = { T: typeAttribute(dtype) };
    const [values, indices] = graph.results("TopKV2", [this, graph.tensor(count)], [dtype, "int32"], { attributes });
    return { values, indices };
  }

  /** This value, in a run that first fails with `message` unless the scalar `holds` is true. */
  checked(holds: Value, message: string): Value {
    const { graph, dtype } = this;
    const check = graph.node("Assert", [holds, graph.text(message)], { attributes: { T: typesAttribute(["string"]) } });
    return graph.result("Identity", [this], dtype, { attributes: { T: typeAttribute(dtype) }, after: [check] });
  }

  private gathered(indices: Operand, axis: number, batchAxes: number): Value {
    const { graph, dtype } = this;
    const int32 = typeAttribute("int32");
    const attributes = { Tparams: typeAttribute(dtype), Tindices: int32, Taxis: int32, batch_dims: { i: batchAxes } };
    return graph.result("GatherV2", [this, graph.tensor(indices), graph.constant(axis)], dtype, { attributes });
  }

  private binary(op: string, other: Operand, dtype = this.dtype): Value {
    return this.apply(op, [this.graph.tensor(other, this.dtype)], {}, dtype);
  }

  private apply(op: string, others: Operand[] = [], attributes: Attributes = {}, dtype = this.dtype): Value {
    const inputs = [this, ...others.map((other) => this.graph.tensor(other))];
    return this.graph.result(op, inputs, dtype, { attributes: { T: typeAttribute(this.dtype), ...attributes } });
  }
}
