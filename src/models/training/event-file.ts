// What TensorBoard reads: a TFRecord file of `tensorflow.Event` messages.
//
//   const events = new EventFile("run/eval");
//   events.add(100, { loss: 2.5, accuracy: 0.4 });
//   events.close();
import { closeSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { beginRecord, endRecord } from "../../records/framing.js";
import { UsageError } from "../../support/errors.js";
import { writeAll } from "../../support/files.js";
import { showValue } from "../../support/format.js";

// Field numbers, from TensorFlow's event.proto and summary.proto.
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5, sessionLog: 7 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2 };
const SESSION_LOG = { status: 1 };
const SESSION_START = 1;

const WIRE_TYPE = { varint: 0, double: 1, bytes: 2, float: 5 };

/** Unlike `ByteBuffer`'s, it goes past 2^32. */
function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 + (value % 0x80), ...varint(Math.floor(value / 0x80))];
}

function field(number: number, type: keyof typeof WIRE_TYPE, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([Buffer.from(varint(8 * number + WIRE_TYPE[type])), ...parts]);
}

function integerField(number: number, value: number): Buffer {
  return field(number, "varint", Buffer.from(varint(value)));
}

function realField(number: number, type: "float" | "double", value: number): Buffer {
  const bytes = Buffer.alloc(type === "float" ? 4 : 8);
  bytes[type === "float" ? "writeFloatLE" : "writeDoubleLE"](value);
  return field(number, type, bytes);
}

function bytesField(number: number, ...parts: Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  return field(number, "bytes", Buffer.from(varint(content.length)), content);
}

function checkStep(step: number): void {
  if (!Number.isSafeInteger(step) || step < 0) {
    throw new UsageError(`A step is a whole number of 0 or more, not ${showValue(step)}.`);
  }
}

/** TensorBoard reads a folder's files in the order of their names, so a new one must sort last whatever the clock says. */
function nextFileName(folder: string): string {
  const seconds = readdirSync(folder).reduce(
    (least, name) => Math.max(least, Number(/^events\.out\.tfevents\.(\d+)/.exec(name)?.[1] ?? 0) + 1),
    Math.floor(Date.now() / 1000),
  );
  return `events.out.tfevents.${seconds}.t2t-ts`;
}

/** A new event file. Each event is handed to the system before the call returns, so a killed run loses none. */
export class EventFile {
  private descriptor: number | undefined;

  /**
   * Makes `folder` if need be. Of what earlier files in it hold, TensorBoard keeps the points up to and including
   * `resumedAtStep`. By default the run starts afresh, and it keeps none.
   */
  constructor(folder: string, { resumedAtStep }: { resumedAtStep?: number } = {}) {
    if (resumedAtStep !== undefined) checkStep(resumedAtStep);
    mkdirSync(folder, { recursive: true });
    this.descriptor = openSync(join(folder, nextFileName(folder)), "wx");
    this.write(0, bytesField(EVENT.fileVersion, Buffer.from("brain.Event:2")));
    // A start drops the points from its step on. A fresh run needs one too, as TensorBoard ignores a folder's first.
    const firstNewStep = resumedAtStep === undefined ? 0 : resumedAtStep + 1;
    this.write(firstNewStep, bytesField(EVENT.sessionLog, integerField(SESSION_LOG.status, SESSION_START)));
  }

  /** Adds a point to the curve of each name. Values are stored as float32. */
  add(step: number, scalars: Record<string, number>): void {
    checkStep(step);
    const values = Object.entries(scalars).map(([name, value]) =>
      bytesField(SUMMARY.value, bytesField(VALUE.tag, Buffer.from(name)), realField(VALUE.simpleValue, "float", value)),
    );
    this.write(step, bytesField(EVENT.summary, ...values));
  }

  /** Closing twice does no harm. */
  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private write(step: number, content: Uint8Array): void {
    if (this.descriptor === undefined) throw new UsageError("This event file is closed. Make a new EventFile.");
    const record = new ByteBuffer();
    const start = beginRecord(record);
    record.append(realField(EVENT.wallTime, "double", Date.now() / 1000));
    record.append(integerField(EVENT.step, step));
    record.append(content);
    endRecord(record, start);
    writeAll(this.descriptor, record.contents());
  }
}
