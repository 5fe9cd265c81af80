// The lower layers serve every command, so their advice may name a flag that the running one does not have.
import { lacksFlag } from "./command.js";
import { followMessagesWith } from "./output.js";

const FLAG_NAME = /(?<=(?<![\w-])--(?:no-)?)(?!no-)[a-z]\w*/g;

/** The flags that `text` names, without their dashes. */
export function flagsIn(text: string): string[] {
  return text.match(FLAG_NAME) ?? [];
}

/** From now on, such advice is followed by a line that says whose flag it is. The flags' tables load only then. */
export function explainOtherFlags(): void {
  followMessagesWith(async (message) => {
    const others = flagsIn(message).filter(lacksFlag);
    return others.length > 0 ? (await import("./flag-owners.js")).ownerSentences(others, message) : [];
  });
}
