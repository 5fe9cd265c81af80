/**
 * Frees the buffers and WebAssembly memories that nothing refers to. V8 would leave them until its own heap grows, which
 * work in typed arrays hardly makes it do.
 */
export function collectGarbage(): void {
  // The flag only gives contexts that are made from now on a function `gc`.
  process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  const collect = process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void;
  // Buffers are freed in the background, and a second collection waits for that.
  collect();
  collect();
}
