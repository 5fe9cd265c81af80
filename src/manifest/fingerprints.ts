// Telling whether a file has changed: quickly by its stamp, surely by its fingerprint.
import { hashFile, namesIn, statusOf } from "../storage/files.js";
import { sha256 } from "../support/hash.js";
import { isOwnOutput } from "../support/own-output.js";
import { isLocal } from "../storage/storages.js";

/** Files are hashed in blocks, so that many machines can share the work on one. */
export const FINGERPRINT_BLOCK_BYTES = 32 * 2 ** 20;

export const MISSING = "missing";
/** For a pipe, or a file that changed during the run. It equals no fingerprint, so the next run rebuilds. */
export const UNREPEATABLE = "unrepeatable";

const REMOTE_VERSION = "version ";

export interface Stamp {
  /** Whether it is a local file, whose fingerprint is a hash of its bytes. */
  isFile: boolean;
  bytes: number;
  /** For a local file, its version and the time of its last change. For anything else, the fingerprint itself. */
  mark: string;
}

export function stampOf(path: string): Stamp {
  const status = statusOf(path);
  if (!status) return { isFile: false, bytes: 0, mark: MISSING };
  // A server's version holds on every machine, so a remote file need not be fetched to be hashed.
  if (status.kind === "file" && !isLocal(path))
    return { isFile: false, bytes: status.bytes, mark: REMOTE_VERSION + status.version };
  if (status.kind === "file")
    return { isFile: true, bytes: status.bytes, mark: `${status.version} ${status.changedAt}` };
  if (status.kind === "stream") return { isFile: false, bytes: 0, mark: UNREPEATABLE };
  const names = namesIn(path).filter((name) => !name.startsWith(".") && !isOwnOutput(name));
  return { isFile: false, bytes: 0, mark: `folder ${sha256(names.join("/"))}` };
}

export const isRemoteFile = ({ mark }: Stamp): boolean => mark.startsWith(REMOTE_VERSION);

export function isUntouched(path: string, stamp: Stamp): boolean {
  const now = stampOf(path);
  return now.bytes === stamp.bytes && now.mark === stamp.mark && now.mark !== UNREPEATABLE;
}

export function blocksOf(bytes: number, blockBytes: number): { start: number; end: number }[] {
  return Array.from({ length: Math.max(1, Math.ceil(bytes / blockBytes)) }, (_, index) => ({
    start: index * blockBytes,
    end: Math.min(bytes, (index + 1) * blockBytes),
  }));
}

/** The SHA-256 of a file of one block; of a longer one, the SHA-256 of its blocks' hashes. */
export function joinBlockHashes(hashes: string[]): string {
  return hashes.length === 1 ? hashes[0] : sha256(hashes.join(""));
}

export function fingerprintOf(path: string, stamp: Stamp): string {
  if (!stamp.isFile) return stamp.mark;
  return joinBlockHashes(
    blocksOf(stamp.bytes, FINGERPRINT_BLOCK_BYTES).map(({ start, end }) => hashFile(path, start, end)),
  );
}
