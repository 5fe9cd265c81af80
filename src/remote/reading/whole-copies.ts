// Files that have to be fetched whole, because the server has no ranges, or no version to hold them together.
import { createHash } from "node:crypto";
import type { HttpResponse } from "../../download/network/http.js";
import type { RemoteFile } from "../../storage/remote/protocol.js";
import { changedFile, cutShort, withRetries } from "../requests.js";
import type { Snapshot } from "../snapshot.js";
import { BlockCutter, blockKey, type Version } from "./blocks.js";
import type { Spool, SpooledBlock } from "./spool.js";

export const BY_CONTENT = "sha256:";

const LOOSE_COPIES_KEPT = 8;
const LOOSE_COPY_MS = 300_000;

export interface WholeCopy {
  bytes: number;
  /** The version of a file whose server gives none. */
  version: string;
  /** Makes the copy known as that of this version. */
  keepAs(file: RemoteFile): void;
}

/** The copies that belong to no lasting snapshot, each in a spool of its own, the oldest first. */
const looseCopies = new Map<string, { spool: Spool; expiry: NodeJS.Timeout }>();
const underWay = new Map<string, Promise<void>>();

export async function copyBody(path: string, { body }: HttpResponse, snapshot: Snapshot): Promise<WholeCopy> {
  const { spool } = snapshot;
  const hash = createHash("sha256");
  const blocks: SpooledBlock[] = [];
  const cutter = new BlockCutter((block) => blocks.push(spool.append(path, block)));
  let bytes = 0;
  try {
    for await (const chunk of body) {
      hash.update(chunk);
      cutter.add(chunk);
      bytes += chunk.length;
    }
    cutter.flush();
  } catch (error) {
    if (!snapshot.isLasting) spool.close();
    throw error;
  }
  const keepAs = (file: RemoteFile): void => {
    for (const [index, block] of blocks.entries()) spool.set(blockKey({ path, file }, index), block);
    if (!snapshot.isLasting) keepLoose(blockKey({ path, file }, 0), spool);
  };
  return { bytes, version: BY_CONTENT + hash.digest("hex"), keepAs };
}

function keepLoose(key: string, spool: Spool): void {
  dropLoose(key);
  looseCopies.set(key, { spool, expiry: setTimeout(dropLoose, LOOSE_COPY_MS, key) });
  if (looseCopies.size > LOOSE_COPIES_KEPT) dropLoose(looseCopies.keys().next().value!);
}

function dropLoose(key: string): void {
  const copy = looseCopies.get(key);
  clearTimeout(copy?.expiry);
  copy?.spool.close();
  looseCopies.delete(key);
}

export function copiedBlock(version: Version, index: number, snapshot: Snapshot): Buffer | undefined {
  const loose = looseCopies.get(blockKey(version, 0));
  loose?.expiry.refresh();
  return snapshot.spool.get(blockKey(version, index)) ?? loose?.spool.get(blockKey(version, index));
}

/** Fetches the whole file, unless that is under way. */
export function fetchWhole(version: Version, snapshot: Snapshot): Promise<void> {
  const { service, path, file } = version;
  const key = blockKey(version, 0);
  const attempt = async (): Promise<void> => {
    const copy = await service.fetch(path, file, undefined, (response) => copyBody(path, response, snapshot));
    if (file.version.startsWith(BY_CONTENT) && file.version !== copy.version) throw changedFile();
    if (copy.bytes !== file.bytes) throw cutShort();
    copy.keepAs(file);
  };
  if (!underWay.has(key))
    underWay.set(
      key,
      withRetries(attempt).finally(() => underWay.delete(key)),
    );
  return underWay.get(key)!;
}
