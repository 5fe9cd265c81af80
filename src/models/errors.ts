import { T2TError } from "../support/errors.js";

/** A model cannot be made, trained, saved or loaded. */
export class ModelError extends T2TError {}
