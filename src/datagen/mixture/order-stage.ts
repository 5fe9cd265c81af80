// Gathers the examples of one window from all spill files, and puts them in the order of their positions.
import { workRecordEnd } from "../../formats/work-records.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Attempt } from "../job/stage.js";
import { OrderedSpills, isOneStream, type GroupSpill } from "../text/shards/ordered-spills.js";
import { damagedWork } from "../work/sections.js";
import { gather, locateRange, type SpillInfo } from "../work/spill-file.js";
import { POSITION_BYTES, type Window } from "./plan.js";

export function orderWindow({ group, index, examples }: Window, spills: SpillInfo[], attempt: Attempt): GroupSpill[] {
  const { job, newFile } = attempt;
  const records = job.once("mixed records", () => new ByteBuffer());
  gather([spills.map(({ file }) => locateRange(file, index, index + 1))], records);

  // No record starts at 0, so that stands for a position that has none yet.
  const starts = new Uint32Array(examples);
  for (let at = 0; at < records.length; at = workRecordEnd(records, at + POSITION_BYTES)) {
    const position = records.view.getUint32(at, true);
    if (starts[position] !== 0) throw damagedWork(job.workDir);
    starts[position] = at + POSITION_BYTES;
  }
  if (starts.includes(0)) throw damagedWork(job.workDir);

  const { definition, options: budget } = job.spec;
  const ordered = new OrderedSpills(group, newFile, { countsIds: isOneStream(definition.settings), budget });
  for (const start of starts) ordered.add(records, start, workRecordEnd(records, start));
  return ordered.finish();
}
