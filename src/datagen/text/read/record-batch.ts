// Batches of the examples that a problem encodes itself. Each cell is a finished work record.
import { IntList } from "../../../../encoders/core/growing.js";
import { SampleError, type SamplePlace } from "../../../problem/errors.js";
import { fieldValue, isLabel } from "../../../problem/fields.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Example, Feature } from "../../../records/example.js";
import { shardFormat } from "../../../formats/formats.js";
import { WorkRecordWriter, sizeOverLimit } from "../../../formats/work-records.js";
import { tooLong } from "../../../records/record-reader.js";
import { showValue } from "../../../support/format.js";
import type { Job } from "../../job/job.js";
import { BATCH_WEIGHT, CELL_WEIGHT, type BatchBuilder } from "./sample-batch.js";
import type { SampleBatch } from "../../../steps/step.js";
import { NoRecord, reasonFor } from "../examples/rows.js";
import type { TextEncoder } from "../../../../encoders/core/text-encoder.js";
import type { ListInfo } from "../../../manifest/manifest.js";
import { listFeature } from "../../../problem/ported/reading-spec.js";
import type { Attempt } from "../../job/stage.js";
import type { Recorder } from "../../job/work-log.js";
import type { EncoderWatch } from "../vocabulary/encoder-watch.js";
import { noteKind } from "./feature-kinds.js";

const isInt64 = (value: unknown): value is number | bigint =>
  typeof value === "bigint" ? value === BigInt.asIntN(64, value) : Number.isSafeInteger(value);
const isNumber = (value: unknown): value is number => typeof value === "number";
const isBytes = (value: unknown): value is string | Uint8Array =>
  typeof value === "string" || value instanceof Uint8Array;

function toFeature(given: unknown, kind: Feature["kind"] | undefined): Feature | undefined {
  if (given instanceof Float32Array || given instanceof Float64Array) return { kind: "float", values: [...given] };
  const isList = Array.isArray(given) || (ArrayBuffer.isView(given) && !Buffer.isBuffer(given));
  const values: unknown[] = isList ? Array.from(given as ArrayLike<unknown>) : [given];
  if (values.length === 0) return { kind: kind ?? "int64", values: [] };
  if (kind !== "float" && values.every(isInt64)) return { kind: "int64", values };
  if (values.every(isNumber)) return { kind: "float", values };
  return values.every(isBytes) ? { kind: "bytes", values: values.map((value) => Buffer.from(value)) } : undefined;
}

export class RecordBatchBuilder implements BatchBuilder {
  private writer = new WorkRecordWriter(new ByteBuffer(BATCH_WEIGHT));
  private readonly bounds = new IntList();
  /** A feature has one kind throughout, or TensorFlow cannot parse it. */
  private readonly kinds = new Map<string, Feature["kind"]>();
  /** For the features that hold ids or classes, the number that they stay below. */
  private readonly idLimits = new Map<string, number>();

  private readonly lists = new Map<string, ListInfo>();
  private readonly job: Job;
  private readonly recorder: Recorder;

  constructor(
    { job, recorder }: Attempt,
    encoders: Record<string, TextEncoder>,
    private readonly watch: EncoderWatch | undefined,
  ) {
    this.job = job;
    this.recorder = recorder;
    const { fields, columns } = job.spec.definition;
    for (const field of fields) {
      if (field.type === "real") this.kinds.set(field.name, "float");
      else this.idLimits.set(field.name, field.type === "class" ? field.labels.length : encoders[field.name].vocabSize);
      if (isLabel(field)) this.lists.set(field.name, { dtype: "int64", length: 1 });
    }
    for (const { name, list } of columns) if (list) this.lists.set(name, list);
  }

  get weight(): number {
    return this.writer.out.length + (this.bounds.length / 2) * CELL_WEIGHT;
  }

  add(sample: unknown, place: SamplePlace): void {
    const { definition, options } = this.job.spec;
    const { maxLength, packedLength } = definition.settings;
    const example = this.toExample(sample, place);
    for (const { name } of definition.fields) fieldValue(example, name, place);
    for (const [name, { length }] of this.lists) if (length) fieldValue(example, name, place);
    this.watch?.see(example);
    if (packedLength) checkPackable(example, place);
    this.checkHeld(example, place);
    if (maxLength && Object.values(example).some(({ kind, values }) => kind === "int64" && values.length > maxLength)) {
      return this.recorder.context.dropped(reasonFor(NoRecord.TOO_LONG, maxLength));
    }
    const start = this.writer.out.length;
    this.writer.writeExample(example);
    const excess = sizeOverLimit(this.writer.out, start, options.maxRecordBytes);
    if (excess !== undefined) throw new SampleError({ ...place }, undefined, tooLong(excess, options.maxRecordBytes));
    this.bounds.push(start);
    this.bounds.push(this.writer.out.length);
  }

  take(): SampleBatch {
    const rows = this.bounds.length / 2;
    const batch = { rows, bytes: this.writer.out.contents(), bounds: this.bounds.view().slice() };
    this.writer = new WorkRecordWriter(new ByteBuffer(BATCH_WEIGHT));
    this.bounds.length = 0;
    return { ...batch, cellCounts: new Int32Array(rows).fill(1), numbers: new Float64Array(0) };
  }

  private checkHeld(example: Example, place: SamplePlace): void {
    const { format, layout, fields } = this.job.spec.definition;
    if (shardFormat(format, layout).holdsAnyFeature) return;
    const extra = Object.keys(example).find(
      (name) => !this.lists.has(name) && !fields.some((field) => field.name === name),
    );
    if (extra === undefined) return;
    const problem = `the format ${format} has no place for a feature of the problem's own.`;
    throw new SampleError(
      { ...place },
      extra,
      `${problem} Declare it in exampleReadingSpec, or use --format=arrayrecord or --format=tfrecord.`,
    );
  }

  private toExample(sample: unknown, place: SamplePlace): Example {
    const entries =
      typeof sample === "object" && sample !== null && !Array.isArray(sample) ? Object.entries(sample) : [];
    if (entries.length === 0) {
      throw new SampleError({ ...place }, undefined, `it must be an object of lists of ids, not ${showValue(sample)}.`);
    }
    return Object.fromEntries(entries.map(([name, given]) => [name, this.checkedFeature(name, given, place)]));
  }

  private checkedFeature(name: string, given: unknown, place: SamplePlace): Feature {
    const refusal = (problem: string): SampleError => new SampleError({ ...place }, name, problem);
    const kind = this.kinds.get(name);
    const list = this.lists.get(name);
    const feature = list ? listFeature(given, list) : toFeature(given, kind);
    if (typeof feature === "string") throw refusal(feature);
    if (!feature) throw refusal(`it must be a list of numbers or of strings, not ${showValue(given)}.`);
    if (kind && feature.kind !== kind) {
      throw refusal(
        `it holds ${feature.kind} values, and earlier samples held ${kind}. For floats, use a Float32Array.`,
      );
    }
    if (!kind) noteKind(this.recorder.log, name, list || feature.values.length > 0 ? feature.kind : "empty");
    if (feature.values.length > 0) this.kinds.set(name, feature.kind);
    const limit = this.idLimits.get(name);
    if (limit === undefined) return feature;
    if (feature.kind !== "int64") throw refusal(`it must be a list of ids, not ${showValue(given)}.`);
    const stray = feature.values.find((id) => id < 0 || id >= limit);
    if (stray === undefined) return feature;
    const advice = this.watch ? " If another encoder made it, return that from featureEncoders." : "";
    throw refusal(`the id ${stray} is out of range. Ids go from 0 to ${limit - 1}.${advice}`);
  }
}

function checkPackable(example: Example, place: SamplePlace): void {
  fieldValue(example, "targets", place);
  const other = Object.keys(example).find(
    (name) => !["inputs", "targets"].includes(name) || example[name].kind !== "int64",
  );
  if (other !== undefined) {
    throw new SampleError({ ...place }, other, "packing keeps only the ids in inputs and targets. Unset packedLength.");
  }
}
