// The JavaScript side of ../../kernels/json.ts, which takes fields out of JSON Lines without making objects or strings.
import { Kernels, instantiate, type BaseExports } from "../../../../encoders/core/kernels.js";
import { batchBuffers } from "../../files/buffer-pool.js";
import { LF } from "../../text/utf8.js";
import type { Field } from "../records.js";

interface JsonExports extends BaseExports {
  takeFields(...addressesAndCounts: number[]): number;
  linesTaken: { value: number };
  bytesTaken: { value: number };
  bytesWritten: { value: number };
  oddRows: { value: number };
}

/** The rows of the lines at the start of some bytes. */
export interface TakenRows {
  rows: number;
  bytes: Buffer;
  /** As in a batch. An odd row has `~start` and `end` of its line in the input, in place of its first cell's. */
  bounds: Int32Array;
  /** The line of each row, from 0. */
  lines: Int32Array;
  oddRows: number;
  /** How much of the input this covers. */
  linesTaken: number;
  bytesTaken: number;
}

/** One step of the paths to the fields. */
interface Step {
  key: Buffer;
  index: number;
  asJson?: boolean;
  firstChild?: number;
  nextSibling?: number;
}

const CELLS_IN_A_CALL = 2 ** 16;
/** The size of the kernel's class `Step`, in 32-bit words. */
const STEP_WORDS = 9;
/** The kernel reads and writes 16 bytes at a time, and so goes past the end. */
const OVERRUN = 64;

/** Its memory holds nothing from one call to the next, so all readers can share it. */
let sharedKernels: Kernels<JsonExports> | undefined;

export class LineKernel {
  /** The first is the root. */
  private readonly steps: Step[] = [{ key: Buffer.alloc(0), index: -1 }];
  private readonly fieldSteps: number[];
  private readonly maxRows: number;

  constructor(fields: readonly Field[]) {
    this.fieldSteps = fields.map(({ keys }) => keys.reduce((parent, key) => this.child(parent, key), 0));
    for (const [index, step] of this.fieldSteps.entries()) this.steps[step].asJson = fields[index].asJson;
    this.maxRows = Math.ceil(CELLS_IN_A_CALL / fields.length);
  }

  /** The kernel cannot take a field that has another one inside it, one in two forms, or a key that UTF-8 cannot spell. */
  static canTake(fields: readonly Field[]): boolean {
    const isInside = (inner: Field, outer: Field): boolean =>
      (inner.keys.length > outer.keys.length || Boolean(inner.asJson) !== Boolean(outer.asJson)) &&
      outer.keys.every((key, depth) => key === inner.keys[depth]);
    return fields.every((field) => field.name.isWellFormed() && !fields.some((other) => isInside(other, field)));
  }

  /** `input` is whole lines of valid UTF-8. */
  take(input: Buffer): TakenRows {
    sharedKernels ??= new Kernels(instantiate<JsonExports>("json"));
    const kernels = sharedKernels;
    const { steps, fieldSteps, maxRows } = this;
    const keyBytes = steps.reduce((size, { key }) => size + key.length, 0);
    const words = STEP_WORDS * steps.length + fieldSteps.length + (2 * fieldSteps.length + 1) * maxRows;

    const stepsAt = kernels.scratch(4 * words + keyBytes + 2 * (input.length + OVERRUN));
    const fieldsAt = stepsAt + 4 * STEP_WORDS * steps.length;
    const linesAt = fieldsAt + 4 * fieldSteps.length;
    const boundsAt = linesAt + 4 * maxRows;
    const keysAt = stepsAt + 4 * words;
    const inputAt = keysAt + keyBytes;
    const outputAt = inputAt + input.length + OVERRUN;

    this.writeSteps(kernels, stepsAt, fieldsAt, keysAt);
    kernels.bytes.set(input, inputAt);
    kernels.bytes[inputAt + input.length] = LF;
    const { call } = kernels;
    const inputEnd = inputAt + input.length;
    const rows = call.takeFields(
      inputAt,
      inputEnd,
      stepsAt,
      fieldsAt,
      fieldSteps.length,
      outputAt,
      boundsAt,
      linesAt,
      maxRows,
    );
    const bytes = batchBuffers.borrow(call.bytesWritten.value);
    bytes.set(kernels.bytes.subarray(outputAt, outputAt + bytes.length));
    return {
      rows,
      bytes,
      bounds: kernels.words.slice(boundsAt / 4, boundsAt / 4 + 2 * rows * fieldSteps.length),
      lines: kernels.words.slice(linesAt / 4, linesAt / 4 + rows),
      oddRows: call.oddRows.value,
      linesTaken: call.linesTaken.value,
      bytesTaken: call.bytesTaken.value,
    };
  }

  /** The step from `parent` by `key`, which is added if it is new. */
  private child(parent: number, key: string): number {
    const { steps } = this;
    const bytes = Buffer.from(key);
    for (let step = steps[parent].firstChild; step !== undefined; step = steps[step].nextSibling) {
      if (steps[step].key.equals(bytes)) return step;
    }
    const index = /^(0|[1-9]\d{0,8})$/.test(key) ? Number(key) : -1;
    steps.push({ key: bytes, index, nextSibling: steps[parent].firstChild });
    steps[parent].firstChild = steps.length - 1;
    return steps.length - 1;
  }

  private writeSteps(kernels: Kernels<JsonExports>, stepsAt: number, fieldsAt: number, keysAt: number): void {
    const address = (step: number | undefined): number => (step === undefined ? 0 : stepsAt + 4 * STEP_WORDS * step);
    const noLine = -1;
    let keyAt = keysAt;
    for (const [step, { key, index, asJson, firstChild, nextSibling }] of this.steps.entries()) {
      const words = [keyAt, key.length, index, address(firstChild), address(nextSibling), asJson ? 1 : 0, noLine];
      kernels.words.set(words, address(step) / 4);
      kernels.bytes.set(key, keyAt);
      keyAt += key.length;
    }
    kernels.words.set(this.fieldSteps.map(address), fieldsAt / 4);
  }
}
