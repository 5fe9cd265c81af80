// A feature has one kind in a whole dataset, or TensorFlow cannot parse it. JavaScript cannot tell 1.0 from 1, so each
// unit notes the kinds that it has stored, and whole numbers become floats later if any unit had a fraction.
import { WorkRecordWriter, readWorkRecord, workRecordEnd } from "../../../formats/work-records.js";
import { ProblemError } from "../../../problem/errors.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Feature } from "../../../records/example.js";
import type { Log } from "../../job/work-log.js";

type Kind = Feature["kind"];

export function noteKind({ tallies }: Log, name: string, kind: Kind | "empty"): void {
  tallies[`kind ${kind} ${name}`] = 1;
}

/** The right kind of each feature that some examples have stored as another. */
export function kindsToMend({ tallies }: Log, problem: string): Record<string, Kind> {
  const names = Object.keys(tallies).flatMap((key) => /^kind \w+ (.*)$/s.exec(key)?.[1] ?? []);
  const mended = [...new Set(names)].flatMap((name): [string, Kind][] => {
    const [int64, float, bytes, empty] = ["int64", "float", "bytes", "empty"].map(
      (kind) => tallies[`kind ${kind} ${name}`],
    );
    if (bytes && (int64 || float))
      throw new ProblemError(
        `Problem ${problem}: the feature ${name} holds strings in one split or part, and numbers in another.`,
      );
    return (float || bytes) && (int64 || empty) ? [[name, float ? "float" : "bytes"]] : [];
  });
  return Object.fromEntries(mended);
}

/** Appends the records to `out` with those kinds, and returns their new sizes. */
export function appendWithKinds(records: Uint8Array, kinds: Record<string, Kind>, out: ByteBuffer): Int32Array {
  const source = new ByteBuffer(records.length);
  source.append(records);
  const writer = new WorkRecordWriter(out);
  const sizes: number[] = [];
  for (let start = 0; start < source.length; start = workRecordEnd(source, start)) {
    const example = readWorkRecord(source, start);
    for (const [name, kind] of Object.entries(kinds)) {
      if (!Object.hasOwn(example, name) || example[name].kind === kind) continue;
      example[name] = { kind, values: example[name].values.map(Number) } as Feature;
    }
    sizes.push(writer.writeExample(example));
  }
  return Int32Array.from(sizes);
}
