// All that the encoders need from their host. No other file in the bundle may use a Node module, `Buffer` or `process`.
// The bundle for browsers has ./browser.ts in place of ./node.ts: see scripts/bundle-browser.js.
export * from "./node.js";
