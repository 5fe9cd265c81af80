import type { Tensor, Tensor1D, Tensor2D } from "../backend/types.js";
import { tf } from "../backend/backend.js";
import type { Batch, Sequences } from "./batch.js";
import { KeptRows } from "./kept-rows.js";
import type { Decoding } from "./model.js";

/** Works for any model, by running it on the whole history for each new id. */
export class UncachedDecoding extends KeptRows implements Decoding {
  constructor(
    private readonly body: (batch: Batch) => Tensor,
    inputs: Sequences | undefined,
  ) {
    super();
    for (const [name, tensor] of Object.entries(inputs ?? {})) this.set(name, tensor as Tensor);
  }

  next(latest: Tensor1D): Tensor2D {
    const ids = this.append("history", tf.reshape(latest, [-1, 1]), 1) as Tensor2D;
    const [rows, length] = ids.shape;
    const positions = tf.tile(tf.reshape<Tensor2D["rankType"]>(tf.range(0, length, 1, "int32"), [1, length]), [
      rows,
      1,
    ]);
    const inputs = this.get("ids") && {
      ids: this.get("ids"),
      segments: this.get("segments"),
      positions: this.get("positions"),
    };
    const history = { ids, positions, segments: tf.ones([rows, length], "int32") };
    const output = this.body({ inputs, history } as Batch);
    return tf.reshape(tf.slice(output, [0, length - 1, 0], [rows, 1, -1]), [rows, -1]);
  }
}
