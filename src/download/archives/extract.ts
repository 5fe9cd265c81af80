// Unpacks an archive in a hidden folder, and gives that its real name when it is complete.
import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { errorCode } from "../../support/errors.js";
import { renameOver, unlessMissing } from "../../support/files.js";
import { withLock } from "../../support/lock.js";
import { ArchiveError } from "../errors.js";
import { ArchiveWalk, type WalkOptions, explain } from "./members.js";
import { readSidecar, stampOf, writeSidecar } from "../cache/sidecar.js";
import { Tree, periodicPause, writeMember } from "./tree.js";

export interface ExtractOptions extends WalkOptions {
  force?: boolean;
  signal?: AbortSignal;
}

/** Kept beside a finished extraction. */
interface Receipt {
  archive: string;
  stamp: string;
  /** Each folder's entries, so that a deleted file is noticed. */
  listing: [folder: string, names: string[]][];
}

/** Makes `target` a folder with the archive's files, or the content of a lone compressed file. */
export async function extractArchive(archive: string, target: string, options: ExtractOptions): Promise<void> {
  const hidden = join(dirname(target), `.${basename(target)}`);
  const receipt = `${hidden}.json`;
  const staging = `${hidden}.part`;
  // The receipt is read even with `force`, so that one that a newer release wrote is refused.
  if (isIntact(archive, target, receipt) && !options.force) return;
  await withLock(`${hidden}.lock`, async () => {
    if (!options.force && isIntact(archive, target, receipt)) return;
    const stamp = stampOf(archive);
    try {
      remove(staging);
      await unpack(new ArchiveWalk(archive, options), staging, options.signal);
      remove(receipt);
      remove(target);
      renameOver(staging, target);
    } finally {
      remove(staging);
    }
    writeSidecar(receipt, { archive, stamp, listing: statSync(target).isDirectory() ? list(target) : [] });
  });
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

function list(root: string, folder = ""): Receipt["listing"] {
  const entries = readdirSync(join(root, folder), { withFileTypes: true });
  const below = entries.filter((entry) => entry.isDirectory()).flatMap(({ name }) => list(root, `${folder}${name}/`));
  return [[folder, entries.map(({ name }) => name)], ...below];
}

function isIntact(archive: string, target: string, receiptPath: string): boolean {
  const receipt = readSidecar<Receipt>(receiptPath);
  if (!receipt?.listing || receipt.stamp !== stampOf(archive) || !existsSync(target)) return false;
  return receipt.listing.every(([folder, names]) => {
    const present = new Set(unlessMissing(() => readdirSync(join(target, folder))));
    return names.every((name) => present.has(name));
  });
}

async function unpack(walk: ArchiveWalk, root: string, signal?: AbortSignal): Promise<void> {
  const pause = periodicPause(signal);
  const tree = new Tree(walk.path, root);
  try {
    const members = await walk.open();
    if (!walk.isLoneFile) mkdirSync(root);
    for await (const member of members) {
      await pause();
      walk.count(member.size ?? 0);
      await (walk.isLoneFile ? writeMember(root, member, pause) : tree.add(member, pause));
    }
    tree.addSymlinks();
  } catch (error) {
    signal?.throwIfAborted();
    if (errorCode(error) !== "ENOSPC") throw explain(walk.path, error);
    throw new ArchiveError(
      { file: walk.path },
      `the disk of ${dirname(root)} is full. Make room, or use another folder.`,
    );
  } finally {
    await walk.close();
  }
}
