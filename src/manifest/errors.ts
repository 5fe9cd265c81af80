import { T2TError } from "../support/errors.js";

/** A stored dataset is missing, damaged, of a newer format, or in the way. */
export class DatasetError extends T2TError {}

/** Not even `force` replaces such a dataset, since it is unknown which files belong to it. */
export class NewerFormatError extends DatasetError {}

/** A run was stopped while it was putting a dataset in place. Running it again completes it. */
export class IncompleteDatasetError extends DatasetError {}

/** A run could not go on: a thread or task died, or tasks were run out of order. */
export class PipelineError extends T2TError {}
