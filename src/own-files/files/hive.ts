// Hive's partitions, which Spark and pyarrow write too. A column's value is in the name of a folder:
//
//   reviews/label=pos/part-0.parquet
import { parentOf } from "../../storage/paths.js";
import { stepsFrom } from "./listing.js";

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";

/** The column and the value in a folder's name. A null is the empty text. */
export function parsePartition(name: string): [column: string, value: string] | undefined {
  const match = /^([\p{L}\p{N}_ .-]+)=(.*)$/su.exec(name);
  if (!match) return undefined;
  return [match[1], match[2] === NULL_VALUE ? "" : withoutEscapes(match[2])];
}

function withoutEscapes(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    // A lone "%" was not written by a program that escapes.
    return value;
  }
}

/** The values that the folders above a file give it, by column. */
export function partitionsOf(path: string): Map<string, string> {
  const partitions = stepsFrom("", parentOf(path)).map(parsePartition);
  return new Map(partitions.filter((partition) => partition !== undefined));
}

/** The columns that every one of the files has a value for. */
export function partitionColumnsOf(paths: readonly string[]): string[] {
  return [...partitionsOf(paths[0]).keys()].filter((column) => paths.every((path) => partitionsOf(path).has(column)));
}
