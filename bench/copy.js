// The limit for any job: it only reads INPUT, and writes and syncs as many bytes as the job would.
// Usage: node bench/copy.js INPUT OUTPUT BYTES
import { fsyncSync, openSync, readSync, writeSync } from "node:fs";

const [input, output, bytes] = process.argv.slice(2);
const block = Buffer.allocUnsafe(2 ** 20);
const from = openSync(input, "r");
while (readSync(from, block) > 0);
const to = openSync(output, "w");
for (let left = Number(bytes); left > 0;) left -= writeSync(to, block, 0, Math.min(left, block.length));
fsyncSync(to);
