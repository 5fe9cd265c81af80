// The names that datasets go by in a data folder.

/** A problem's name with its suffixes taken off. Each may stand once, in either order. */
export interface ParsedName {
  base: string;
  /** `_rev`: inputs and targets are swapped on reading. */
  reversed: boolean;
  /** `_copy`: the targets are the inputs. */
  copied: boolean;
}

export function parseProblemName(name: string): ParsedName {
  const [, base, suffixes = ""] = /^(.*?)(_rev_copy|_copy_rev|_rev|_copy)?$/s.exec(name)!;
  return { base, reversed: suffixes.includes("_rev"), copied: suffixes.includes("_copy") };
}

/** The stored feature that is read as `feature`. As in Tensor2Tensor, `_rev` swaps first, and `_copy` then copies. */
export function storedFeatureOf({ reversed, copied }: ParsedName, feature: string): string {
  const inputs = reversed ? "targets" : "inputs";
  if (feature === "inputs" || (feature === "targets" && copied)) return inputs;
  return feature === "targets" && reversed ? "inputs" : feature;
}

function isSpelledAsName(name: string): boolean {
  // V8 takes milliseconds to build Unicode's classes, and does so for a literal as soon as it reads the file.
  return /^\w[\w.-]*$/.test(name) || new RegExp(String.raw`^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$`, "u").test(name);
}

/** Why `name` cannot name a problem, if it cannot. A name becomes part of file names. */
export function faultOfName(name: unknown, isForTfds = false): string | undefined {
  if (isForTfds && !/^[a-zA-Z]\w*$/.test(String(name))) {
    return 'in TensorFlow Datasets\' layout, a name is an ASCII letter, then letters, digits and "_"';
  }
  if (typeof name !== "string" || !isSpelledAsName(name) || Buffer.byteLength(name) > 150) {
    return 'a name is up to 150 letters, digits, "_", "-" and "."';
  }
  return parseProblemName(name).base === name ? undefined : "_rev and _copy at the end mean ways to read a problem";
}
