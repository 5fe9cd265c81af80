// A binary heap that gives its least item first.
import { Growing } from "../../../kernels/memory";

const storage = Growing.empty<i64>();
export let heapSize = 0;

export function pushHeap(item: i64): void {
  const items = storage.reserve(heapSize + 1);
  let at = heapSize;
  heapSize++;
  while (at > 0 && items[(at - 1) >> 1] > item) {
    items[at] = items[(at - 1) >> 1];
    at = (at - 1) >> 1;
  }
  items[at] = item;
}

export function popHeap(): i64 {
  const items = storage.items;
  const least = items[0];
  heapSize--;
  const size = heapSize;
  const last = items[size];
  let at = 0;
  while (2 * at + 1 < size) {
    let child = 2 * at + 1;
    child += <i32>(child + 1 < size && items[child + 1] < items[child]);
    if (items[child] >= last) break;
    items[at] = items[child];
    at = child;
  }
  items[at] = last;
  return least;
}
