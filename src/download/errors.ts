import { InputError, T2TError } from "../support/errors.js";
import { publicUrl } from "./network/urls.js";

/**
 * - `offline`: the network is switched off, and the file is not at hand.
 * - `not-found`: the server says that there is no such file (404, 410).
 * - `denied`: the server or proxy wants credentials, or refuses these (401, 403, 407, 451).
 * - `unreachable`: no connection, no answer, a stall, or a transfer that kept being cut.
 * - `certificate`: the server's TLS certificate is not trusted.
 * - `server`: any other failing status, or redirects that lead nowhere.
 * - `checksum`: the file is not the pinned one, or a required pin is missing.
 * - `content`: something else came in place of the file, such as a web page.
 * - `manual`: files that must be fetched by hand are missing or ambiguous.
 */
export type DownloadErrorKind =
  "offline" | "not-found" | "denied" | "unreachable" | "certificate" | "server" | "checksum" | "content" | "manual";

/** A file could not be fetched. `kind` tells an outage from a missing file. */
export class DownloadError extends T2TError {
  /** What went wrong, for code to tell the causes apart. */
  readonly kind: DownloadErrorKind;
  /** Without credentials. For a missing manual folder, its path. */
  readonly url: string;
  /** The HTTP status, if that is what failed. */
  readonly status: number | undefined;
  /** @internal The server's own name for the cause, such as "GatedRepo". */
  serverCode: string | undefined;

  constructor(message: string, details: { kind: DownloadErrorKind; url: string; status?: number; cause?: unknown }) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.kind = details.kind;
    this.url = publicUrl(details.url);
    this.status = details.status;
  }
}

/** An archive is damaged, unsupported, unsafe, or larger than allowed. */
export class ArchiveError extends InputError {}

/** What a format's reader throws. It does not know the file's path; `explain` in archives/members.ts adds that. */
export class Damage extends Error {}

export const CUT_SHORT = "it ends too early";
