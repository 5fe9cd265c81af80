import { isThreadDedicated } from "../../support/session.js";
import { userFolders } from "./user-files.js";

/** False in a command that has loaded no user folder, where all the code is ours. */
export function mayRunUserCode(): boolean {
  return userFolders.size > 0 || !isThreadDedicated();
}
