// Makes one sequence of a part's example, so that pairs, classes and plain text can be mixed.
//
//   plain text:  [task id] text end
//   a pair:      inputs [task id] targets end
//   a class:     inputs task id, class id
import type { Framing } from "../../../encoders/core/tokenizer.js";
import { LOSS_MASK } from "../../formats/shard-format.js";

type Ids = readonly number[];

interface SequenceForm {
  framing: Framing;
  taskId: number | undefined;
  /** Set if the targets are a class. */
  firstClassId: number | undefined;
  /** These two cut a pair. The second counts the ids that end the targets. */
  maxInputLength?: number;
  maxTargetLength?: number;
}

/** The mask has 1 for the targets, or what their own mask has. */
export type SequenceMaker = (inputs: Ids | undefined, targets: Ids, mask: Ids | undefined) => Record<string, Ids>;

const hasAt = (ids: Ids, at: number, wanted: Ids): boolean => wanted.every((id, index) => ids[at + index] === id);
const filled = ({ length }: Ids, value: number): number[] => new Array<number>(length).fill(value);

export function sequenceMaker(form: SequenceForm): SequenceMaker {
  const { framing, taskId, firstClassId, maxInputLength, maxTargetLength } = form;
  const { start, end } = framing;
  const marker = taskId === undefined ? [] : [taskId];
  const startOf = (ids: Ids): number => (hasAt(ids, 0, start) ? start.length : 0);
  const endOf = (ids: Ids): number => (hasAt(ids, ids.length - end.length, end) ? ids.length - end.length : ids.length);
  const joined = (given: Ids, learned: Ids, mask: Ids = filled(learned, 1)): Record<string, Ids> => ({
    targets: given.concat(learned),
    [LOSS_MASK]: filled(given, 0).concat(mask),
  });

  return (inputs, targets, mask) => {
    if (!inputs) {
      const from = startOf(targets);
      return joined(targets.slice(0, from).concat(marker), targets.slice(from), mask?.slice(from));
    }
    const text = inputs.slice(startOf(inputs), endOf(inputs));
    if (firstClassId !== undefined)
      return joined(
        start.concat(text, marker),
        targets.map((label) => firstClassId + label),
      );
    const learned = targets.slice(startOf(targets)).slice(0, maxTargetLength);
    return joined(start.concat(text.slice(0, maxInputLength), marker), learned);
  };
}
