// All that the thread needs for s3://, which it loads in one go.
export { tryLock, unlock } from "./locks.js";
export { s3 } from "./objects.js";
export { isReadOnly, putAll, removeAll } from "./writing.js";
