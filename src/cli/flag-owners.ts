// Which command a flag belongs to.
import { FLAG_GROUPS } from "./datagen/flags.js";
import { DECODER_FLAGS } from "./decoder/flags.js";
import { TRAINER_FLAGS } from "./trainer/flags.js";

const GROUPS_BY_COMMAND: Record<string, Record<string, object>> = {
  "t2t-datagen": FLAG_GROUPS,
  "t2t-trainer": TRAINER_FLAGS,
  "t2t-decoder": DECODER_FLAGS,
};

function ownersOf(flag: string): string[] {
  return Object.keys(GROUPS_BY_COMMAND).filter((command) =>
    Object.values(GROUPS_BY_COMMAND[command]).some((group) => Object.hasOwn(group, flag)),
  );
}

/** Says whose flags these are, unless `message` already names their command. */
export function ownerSentences(flags: string[], message: string): string[] {
  const flagsByOwner = new Map<string, string[]>();
  for (const flag of new Set(flags)) {
    const owners = ownersOf(flag);
    if (owners.length === 0 || owners.some((owner) => message.includes(owner))) continue;
    flagsByOwner.set(owners[0], [...(flagsByOwner.get(owners[0]) ?? []), `--${flag}`]);
  }
  return [...flagsByOwner].map(
    ([owner, names]) =>
      `${names.join(" and ")} ${names.length > 1 ? "are flags" : "is a flag"} of ${owner}, not of this command.`,
  );
}
