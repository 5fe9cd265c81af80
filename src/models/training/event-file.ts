// What TensorBoard reads: a TFRecord file of `tensorflow.Event` messages.
//
//   const events = new EventFile("run/eval");
//   events.add(100, { loss: 2.5, accuracy: 0.4 });
//   events.close();
import { closeSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Type } from "protobufjs";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { beginRecord, endRecord } from "../../records/framing.js";
import { UsageError } from "../../support/errors.js";
import { writeAll } from "../../support/files.js";
import { showValue } from "../../support/format.js";

/** The fields that we write of TensorFlow's event.proto and summary.proto. */
const SCHEMA = `
  syntax = "proto2";
  message Value { optional string tag = 1; optional float simple_value = 2; }
  message Summary { repeated Value value = 1; }
  message SessionLog { optional int32 status = 1; }
  message Event {
    optional double wall_time = 1;
    optional int64 step = 2;
    optional string file_version = 3;
    optional Summary summary = 5;
    optional SessionLog session_log = 7;
  }`;
const SESSION_START = 1;

type EventContent =
  | { fileVersion: string }
  | { summary: { value: { tag: string; simpleValue: number }[] } }
  | { sessionLog: { status: number } };

/** protobufjs loads only when a run first writes an event. */
function loadEventType(): Type {
  const protobuf = createRequire(import.meta.url)("protobufjs") as typeof import("protobufjs");
  return protobuf.parse(SCHEMA).root.lookupType("Event");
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
  private readonly eventType = loadEventType();
  private descriptor: number | undefined;

  /**
   * Makes `folder` if need be. Of what earlier files in it hold, TensorBoard keeps the points up to and including
   * `resumedAtStep`. By default the run starts afresh, and it keeps none.
   */
  constructor(folder: string, { resumedAtStep }: { resumedAtStep?: number } = {}) {
    if (resumedAtStep !== undefined) checkStep(resumedAtStep);
    mkdirSync(folder, { recursive: true });
    this.descriptor = openSync(join(folder, nextFileName(folder)), "wx");
    this.write(0, { fileVersion: "brain.Event:2" });
    // At a session start, TensorBoard drops the earlier points from that step on. It ignores the first start in a
    // folder, so a fresh run writes one too.
    const firstNewStep = resumedAtStep === undefined ? 0 : resumedAtStep + 1;
    this.write(firstNewStep, { sessionLog: { status: SESSION_START } });
  }

  /** Adds a point to the curve of each name. Values are stored as float32. */
  add(step: number, scalars: Record<string, number>): void {
    checkStep(step);
    const value = Object.entries(scalars).map(([tag, simpleValue]) => ({ tag, simpleValue }));
    this.write(step, { summary: { value } });
  }

  /** Closing twice does no harm. */
  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private write(step: number, content: EventContent): void {
    if (this.descriptor === undefined) throw new UsageError("This event file is closed. Make a new EventFile.");
    const record = new ByteBuffer();
    const start = beginRecord(record);
    record.append(this.eventType.encode({ wallTime: Date.now() / 1000, step, ...content }).finish());
    endRecord(record, start);
    writeAll(this.descriptor, record.contents());
  }
}
