import { withheldNameIn } from "../../storage/remote/urls.js";
import { UsageError } from "../../support/errors.js";
import { clearWork } from "../job-store.js";
import type { Job } from "../job/job.js";

/** For a job whose tasks run in other processes. They know only its work files, which hold no secret. */
export function refuseWithheldUrls({ spec }: Job): void {
  const name = withheldNameIn(JSON.stringify(spec));
  if (name === undefined) return;
  clearWork(spec.definition.name, spec.options);
  throw new UsageError(
    `The URL of ${name} has a password or a query, which is not passed on to the tasks of Spark or of a job array. ` +
      "Name the file without one, or by s3:// or hf://, or copy it to the shared disk.",
  );
}
