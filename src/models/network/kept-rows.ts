import type { Tensor, Tensor1D } from "../backend/types.js";
import { tf } from "../backend/backend.js";

/** Tensors by name that outlive `tf.tidy`, each with a row for every text that is being written. */
export class KeptRows {
  private readonly tensors = new Map<string, Tensor>();

  get(name: string): Tensor | undefined {
    return this.tensors.get(name);
  }

  set(name: string, tensor: Tensor): Tensor {
    const kept = tf.keep(tf.clone(tensor));
    this.tensors.get(name)?.dispose();
    this.tensors.set(name, kept);
    return kept;
  }

  append(name: string, tensor: Tensor, axis: number): Tensor {
    const before = this.tensors.get(name);
    return this.set(name, before ? tf.concat([before, tensor], axis) : tensor);
  }

  select(rows: Tensor1D): void {
    for (const [name, tensor] of this.tensors) this.set(name, tf.gather(tensor, rows));
  }

  dispose(): void {
    tf.dispose([...this.tensors.values()]);
  }
}
