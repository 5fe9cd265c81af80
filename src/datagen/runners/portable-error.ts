// Errors cross from a thread as plain data, and get their class back on the other side.
import { VocabularyError } from "../../../encoders/core/errors.js";
import { DownloadError } from "../../download/errors.js";
import { ProblemError, SampleError } from "../../problem/errors.js";
import { RecordError } from "../../records/framing.js";
import { InputError, T2TError, UsageError } from "../../support/errors.js";
import { DatasetError, PipelineError } from "../../manifest/errors.js";

/** Subclasses come before their parents. */
const CLASSES = [
  SampleError,
  ProblemError,
  VocabularyError,
  DownloadError,
  RecordError,
  InputError,
  UsageError,
  DatasetError,
  PipelineError,
  T2TError,
  Error,
];

export interface PortableError {
  classIndex: number;
  message: string;
  stack: string | undefined;
  /** Its own properties, as JSON. */
  details: string;
}

export function toPortable(thrown: unknown): PortableError {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const classIndex = CLASSES.findIndex((type) => error instanceof type);
  return {
    classIndex,
    message: error.message,
    stack: error.stack,
    details: JSON.stringify({ ...error, name: error.name }),
  };
}

export function fromPortable({ classIndex, message, stack, details }: PortableError): Error {
  const error = Object.setPrototypeOf(new Error(message), CLASSES[classIndex].prototype) as Error;
  return Object.assign(error, JSON.parse(details), { stack });
}
