// Builds a subword vocabulary, and turns a text into ids and back.
import { fileURLToPath } from "node:url";
import { SubwordTextEncoder, readLines } from "t2t-ts";

const verse = fileURLToPath(new URL("my_problems/data/verse.txt", import.meta.url));
const encoder = await SubwordTextEncoder.buildFromText(readLines(verse), { targetSize: 200, exactSize: true });

const ids = encoder.encode("The baker walks to the café.");
console.log(`${encoder.vocabSize} subwords`);
console.log(ids.join(" "));
console.log(encoder.decodeList(ids).join("|"));
console.log(encoder.decode(ids));
