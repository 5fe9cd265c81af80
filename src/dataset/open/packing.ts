import type { Example, Feature } from "../../records/example.js";
import { LOSS_MASK } from "../../formats/shard-format.js";

export const isPack = (record: Example): boolean => Object.hasOwn(record, "targets_segmentation");

/**
 * The examples in a pack, by its `<feature>_segmentation`, which numbers them from 1 and is 0 on the spacing.
 * A feature without one is left out: it is the placeholder `inputs = [0]` of a language model.
 */
export function unpack(pack: Example): Example[] {
  const examples = new Map<unknown, Example>();
  for (const name of ["inputs", "targets", LOSS_MASK]) {
    const ids: Feature | undefined = pack[name];
    const segments = pack[`${name === LOSS_MASK ? "targets" : name}_segmentation`]?.values;
    if (!ids || !segments) continue;
    for (let start = 0, end = 0; start < segments.length; start = end) {
      while (end < segments.length && Object.is(segments[end], segments[start])) end++;
      if (segments[start] === 0) continue;
      const part = { kind: ids.kind, values: ids.values.slice(start, end) } as Feature;
      examples.set(segments[start], { ...examples.get(segments[start]), [name]: part });
    }
  }
  return [...examples.values()];
}
