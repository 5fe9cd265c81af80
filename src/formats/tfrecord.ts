import { parseExample } from "../records/example-parser.js";
import { FRAMING_BYTES } from "../records/framing.js";
import { scanRecords } from "../records/record-reader.js";
import type { ShardFormat } from "./shard-format.js";

/** TensorFlow's file of `tf.Example`s, each with its length and checksums. */
export const tfRecordFormat: ShardFormat = {
  extensions: [".tfrecord"],
  hasChecksums: true,
  holdsAnyFeature: true,

  encoder([file]) {
    let examples = 0;
    return {
      write(batch) {
        file.write(batch.protobufs("framed").bytes);
        examples += batch.count;
      },
      get exampleBytes() {
        return file.length - examples * FRAMING_BYTES;
      },
    };
  },

  *scan([path], _schema, options) {
    const records = scanRecords(path, options);
    try {
      for (;;) {
        const next = records.next();
        if (next.done) return next.value;
        const { payload, offset } = next.value;
        yield { offset, bytes: payload.length, parse: () => parseExample(payload) };
      }
    } finally {
      records.return(0);
    }
  },
};
