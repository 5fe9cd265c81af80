// A work file of typed arrays. It starts with their sizes in bytes, as doubles. Each array is padded to 8 bytes.
import { fstatSync } from "node:fs";
import { readInto, withFile, writeAll } from "../../support/files.js";
import { PipelineError } from "../../manifest/errors.js";

type Section = Uint8Array | Int32Array | Float64Array;
type SectionType = Uint8ArrayConstructor | Int32ArrayConstructor | Float64ArrayConstructor;
type SectionTypes = Record<string, SectionType>;
type ArrayOf<Type> = Type extends Uint8ArrayConstructor
  ? Uint8Array
  : Type extends Int32ArrayConstructor
    ? Int32Array
    : Float64Array;

export type Sections<L extends SectionTypes> = { [Name in keyof L]: ArrayOf<L[Name]> };

const padded = (length: number): number => Math.ceil(length / 8) * 8;

export function bytesOf(section: Section): Uint8Array {
  return new Uint8Array(section.buffer, section.byteOffset, section.byteLength);
}

export function writeSections<L extends SectionTypes>(path: string, sectionTypes: L, sections: Sections<L>): void {
  const arrays = Object.keys(sectionTypes).map((name) => sections[name] as Section);
  withFile(path, "w", (descriptor) => {
    for (const array of [Float64Array.from(arrays, ({ byteLength }) => byteLength), ...arrays]) {
      writeAll(descriptor, bytesOf(array));
      writeAll(descriptor, new Uint8Array(padded(array.byteLength) - array.byteLength));
    }
  });
}

/** Reads files into one buffer again and again: fresh memory costs more than the read. */
export class SectionReader {
  private buffer = new ArrayBuffer(0);

  /** The arrays are valid until the next call. With `count`, only the first so many are read. */
  read<L extends SectionTypes>(path: string, sectionTypes: L, count?: number): Sections<L> {
    const types = Object.entries(sectionTypes);
    const lengths = new Float64Array(types.length);
    const endOf = (sections: number): number =>
      lengths.subarray(0, sections).reduce((total, length) => total + padded(length), 0);
    withFile(path, "r", (descriptor) => {
      readInto(descriptor, bytesOf(lengths), 0);
      if (lengths.byteLength + endOf(types.length) !== fstatSync(descriptor).size) throw damagedWork(path);
      const size = endOf(count ?? types.length);
      if (size > this.buffer.byteLength) this.buffer = new ArrayBuffer(padded(size * 1.25));
      readInto(descriptor, new Uint8Array(this.buffer, 0, size), lengths.byteLength);
    });
    const entries = types
      .slice(0, count)
      .map(([name, Type], index) => [
        name,
        new Type(this.buffer, endOf(index), lengths[index] / Type.BYTES_PER_ELEMENT),
      ]);
    return Object.fromEntries(entries) as Sections<L>;
  }
}

export function damagedWork(path: string): PipelineError {
  return new PipelineError(`The work file ${path} is damaged. Run again with --force to start over.`);
}
