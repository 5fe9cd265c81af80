// Zstandard, by zstddec, which is the reference decoder in WebAssembly and so checks each frame's checksum.
import { ZSTDDecoder } from "zstddec/stream";

const FRAME_MAGIC = 0xfd2fb528;
/** The decoder's limit on how far back a frame may refer, as a power of two. `zstd --long=31` goes past it. */
const MAX_WINDOW_LOG = 27;
/**
 * The library reports broken data only by giving nothing, again and again, without taking more input. An empty frame
 * takes such a step too, so this allows for many of those.
 */
const MAX_IDLE_STEPS = 10_000;

export async function zstdDecoder(): Promise<ZSTDDecoder> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return decoder;
}

export async function* unzstd(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  const decoder = await zstdDecoder();
  const blocks = packed[Symbol.asyncIterator]();
  // The library takes its input without waiting, at most one block in a step. So the next one is always kept ready.
  let ready = (await blocks.next()).value as Buffer | undefined;
  let wasTaken = false;
  function* input(): Generator<Buffer> {
    while (ready) {
      wasTaken = true;
      yield ready;
    }
  }
  try {
    if (ready) refuseLargeWindow(ready);
    let idleSteps = 0;
    for (const block of decoder.decodeStreaming(input())) {
      idleSteps = wasTaken || block.length > 0 ? 0 : idleSteps + 1;
      if (idleSteps > MAX_IDLE_STEPS) throw new Error("a frame cannot be decoded");
      if (block.length > 0) yield Buffer.from(block.buffer, block.byteOffset, block.length);
      if (wasTaken) ready = (await blocks.next()).value as Buffer | undefined;
      wasTaken = false;
    }
  } finally {
    await blocks.return?.();
  }
}

/** A frame starts with its magic number, a byte of flags and, unless it is a single segment, its window's size. */
function refuseLargeWindow(head: Buffer): void {
  if (head.length < 6 || head.readUInt32LE(0) !== FRAME_MAGIC) return;
  const isSingleSegment = (head[4] & 0x20) !== 0;
  if (isSingleSegment || 10 + (head[5] >> 3) <= MAX_WINDOW_LOG) return;
  const problem = "it was packed with a window of over 128 MiB. Unpack it, or pipe it in, with `zstd -dc --long=31`.";
  throw Object.assign(new Error(problem), { code: "WINDOW_TOO_LARGE" });
}
