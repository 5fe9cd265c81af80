// Spill files of one segment, whose examples are in their final order. The `write` stage cuts them into shards.
import { workRecordEnd } from "../../../formats/work-records.js";
import type { AllSettings } from "../../../problem/kinds/later-members.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Job } from "../../job/job.js";
import type { RecordSink } from "../../work/runs.js";
import { SpillWriter, gather, locateRange, type SpillInfo } from "../../work/spill-file.js";
import { targetsOf } from "../packing/packer.js";
import { scaled, type Budget } from "../../job/thread-memory.js";

const SPILL_BYTES = 2 ** 25;

export interface GroupSpill extends SpillInfo {
  /** The index of the group of shards that its examples go to. */
  group: number;
  /** The ids of its examples' targets. They are counted only for one stream that is cut into blocks. */
  ids?: number;
}

export const isOneStream = ({ packing }: AllSettings): boolean => packing === "concat";

/** Takes records that come one at a time, and writes a spill file whenever it has enough. */
export class OrderedSpills implements RecordSink {
  private readonly records = new ByteBuffer();
  private readonly written: GroupSpill[] = [];
  private spill = new SpillWriter(1, this.records);
  private ids = 0;

  constructor(
    private readonly group: number,
    private readonly newFile: () => string,
    private readonly options: { countsIds: boolean; budget: Budget },
  ) {}

  add(source: ByteBuffer, start: number, end: number): void {
    if (this.options.countsIds) this.ids += targetsOf(source, start).length;
    this.records.copy(source, start, end);
    this.spill.add(this.records.length - (end - start), this.records.length);
    if (this.records.length >= scaled(this.options.budget, SPILL_BYTES)) this.flush();
  }

  finish(): GroupSpill[] {
    if (this.records.length > 0) this.flush();
    return this.written;
  }

  private flush(): void {
    this.written.push({ ...this.spill.write(this.newFile()), group: this.group, ids: this.ids });
    this.records.length = 0;
    this.spill = new SpillWriter(1, this.records);
    this.ids = 0;
  }
}

/** A spill file in memory. Neighbouring shards often start in the same one, so the last is kept. */
function loadSpill(job: Job, file: string): ByteBuffer {
  const last = job.once("last spill", () => ({ file: "", records: new ByteBuffer() }));
  if (last.file !== file) gather([[locateRange(file, 0, 1)]], last.records);
  last.file = file;
  return last.records;
}

/**
 * Visits each record that has a part of the stretch from `from` up to `to`, which counts either examples or ids.
 * `place` is where the record starts, by the same count.
 */
export function visitStretch(
  job: Job,
  spills: GroupSpill[],
  unit: "examples" | "ids",
  [from, to]: [number, number],
  visit: (records: ByteBuffer, start: number, end: number, place: number) => void,
): void {
  if (from === to) return;
  let place = 0;
  for (const spill of spills) {
    const spillEnd = place + spill[unit]!;
    const records = spillEnd > from && place < to ? loadSpill(job, spill.file) : undefined;
    for (let start = 0; records && start < records.length && place < to; start = workRecordEnd(records, start)) {
      const size = unit === "ids" ? targetsOf(records, start).length : 1;
      if (place + size > from) visit(records, start, workRecordEnd(records, start), place);
      place += size;
    }
    place = spillEnd;
  }
}
