import { readdirSync } from "node:fs";
import { join } from "node:path";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { EventFile } from "../../src/models/training/event-file.js";
import { readRecords } from "../../src/records/record-reader.js";
import { scratch } from "../scratch.js";

const Event = protobuf
  .parse(
    `syntax = "proto2";
    message Value { optional string tag = 1; optional float number = 2; }
    message Summary { repeated Value values = 1; }
    message Log { optional int32 status = 1; }
    message Event {
      optional double time = 1; optional int64 step = 2; optional string version = 3;
      optional Summary summary = 5; optional Log log = 7;
    }`,
  )
  .root.lookupType("Event");

/** The events of each file, in the order of the files' names. */
function eventsIn(folder: string) {
  const decode = ({ payload }) => Event.toObject(Event.decode(payload), { longs: Number });
  return readdirSync(folder)
    .sort()
    .map((name) => Array.from(readRecords(join(folder, name)), decode));
}

test("events are in the file before it is closed", () => {
  const folder = join(scratch(), "run", "train");
  const file = new EventFile(folder);
  const longName = "größe/".repeat(40);
  file.add(2 ** 40, { loss: 0.1, [longName]: NaN });
  const time = expect.closeTo(Date.now() / 1000, -2);
  const values = [
    { tag: "loss", number: Math.fround(0.1) },
    { tag: longName, number: NaN },
  ];
  expect(eventsIn(folder)).toEqual([
    [
      { time, step: 0, version: "brain.Event:2" },
      { time, step: 0, log: { status: 1 } },
      { time, step: 2 ** 40, summary: { values } },
    ],
  ]);
  expect(readdirSync(folder)[0]).toMatch(/^events\.out\.tfevents\.\d{10}\.t2t-ts$/);
  file.close();
});

test("a resumed run starts after its step, in a file that sorts last even if the clock went back", () => {
  const folder = scratch({ "events.out.tfevents.9000000000.zeus": "" });
  for (const resumedAtStep of [200, 0, 100]) new EventFile(folder, { resumedAtStep }).close();
  expect(eventsIn(folder).map((events) => events[1]?.step)).toEqual([undefined, 201, 1, 101]);
});

test("a bad step and a closed file are refused", () => {
  const file = new EventFile(scratch());
  for (const step of [-1, 0.5, NaN]) expect(() => file.add(step, {})).toThrow("whole number");
  expect(() => new EventFile(scratch(), { resumedAtStep: -1 })).toThrow("whole number");
  file.close();
  file.close();
  expect(() => file.add(1, { loss: 1 })).toThrow("closed");
});
