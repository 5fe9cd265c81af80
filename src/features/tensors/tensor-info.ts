// Descriptions of tensors, alone or in trees of named ones.
import { checkDType, type DType } from "./dtypes.js";
import { mismatch } from "../errors.js";

/** The size of each dimension; null where it differs from example to example. */
export type Shape = readonly (number | null)[];

/** One value, or objects of them nested to any depth, as features are. */
export type Tree<T> = T | { [name: string]: Tree<T> };

/** The dtype and shape of one tensor. */
export class TensorInfo {
  /** The type of the elements. */
  readonly dtype: DType;
  /** The size of each dimension, or null where it is free. */
  readonly shape: Shape;
  /** How many leading dimensions come from a `Sequence`, and so are plain arrays. Default: 0. */
  readonly sequenceRank: number;
  /** Whether the value may be null. Default: false. */
  readonly optional: boolean;

  constructor(info: { dtype: DType; shape: Shape; sequenceRank?: number; optional?: boolean }) {
    this.dtype = checkDType(info.dtype);
    this.shape = checkShape(info.shape);
    this.sequenceRank = info.sequenceRank ?? 0;
    this.optional = info.optional ?? false;
  }
}

function checkShape(shape: Shape): Shape {
  if (Array.isArray(shape) && [...shape].every((size) => size === null || (Number.isSafeInteger(size) && size > 0)))
    return [...shape];
  throw mismatch("a shape: a list of sizes above 0, with null for one that varies", shape);
}

export const showShape = (shape: Shape): string => `[${shape.map(String).join(", ")}]`;
export const countUnknown = (shape: Shape): number => shape.filter((size) => size === null).length;

/** The product of the known sizes. */
export function sizeOf(shape: Shape): number {
  let product = 1;
  for (const size of shape) product *= size ?? 1;
  return product;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function mapValues<T, U>(record: Record<string, T>, convert: (value: T, name: string) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, convert(value, name)]));
}

export function mapInfo<T>(tree: Tree<TensorInfo>, convert: (info: TensorInfo) => T): Tree<T> {
  return tree instanceof TensorInfo ? convert(tree) : mapValues(tree, (child) => mapInfo(child, convert));
}

export function flattenInfo(tree: Tree<TensorInfo>, path: string[] = []): { path: string[]; info: TensorInfo }[] {
  if (tree instanceof TensorInfo) return [{ path, info: tree }];
  return Object.entries(tree).flatMap(([name, child]) => flattenInfo(child, [...path, name]));
}

/** A list of values that are laid out as `tree`, turned into a tree of lists. */
export function toColumns(tree: Tree<TensorInfo>, rows: unknown[]): unknown {
  if (tree instanceof TensorInfo) return rows;
  const columns: Record<string, unknown> = {};
  for (const name in tree) {
    const column = rows.map((row) => (row as Record<string, unknown>)[name]);
    columns[name] = toColumns(tree[name], column);
  }
  return columns;
}

/** The reverse of {@link toColumns}. */
export function toRows(tree: Tree<TensorInfo>, columns: unknown): unknown[] {
  if (tree instanceof TensorInfo) return columns as unknown[];
  const lists = mapValues(tree, (child, name) => toRows(child, (columns as Record<string, unknown>)[name]));
  const length = Math.max(0, ...Object.values(lists).map((list) => list.length));
  return Array.from({ length }, (_, i) => mapValues(lists, (list) => (i < list.length ? list[i] : {})));
}
