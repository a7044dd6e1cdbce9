// Fewer points to draw, with no peak or dip hidden.

/** The first index whose x is at least `value`. `x` ascends. */
export function indexAt(x, value) {
  let [low, high] = [0, x.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The lowest and highest point in each of `columns` between `from` and `to`, and any gap there. */
export function thin(x, y, from, to, columns, logX) {
  const first = Math.max(indexAt(x, from) - 1, 0);
  const end = Math.min(indexAt(x, to) + 1, x.length);
  if (end - first <= 2 * columns) {
    return { x: Array.from(x.slice(first, end)), y: Array.from(y.slice(first, end)) };
  }
  const edge = (part) => (logX ? from * (to / from) ** part : from + (to - from) * part);
  const kept = [first];
  let i = first + 1;
  for (let column = 1; column <= columns; column++) {
    const last = column === columns ? end - 1 : Math.min(indexAt(x, edge(column / columns)), end - 1);
    let [low, high, gap] = [-1, -1, -1];
    for (; i < last; i++) {
      if (!Number.isFinite(y[i])) gap = i;
      else {
        if (low < 0 || y[i] < y[low]) low = i;
        if (high < 0 || y[i] > y[high]) high = i;
      }
    }
    // A lone point between two gaps would draw nothing, so the extremes stay side by side.
    const extremes = low < 0 ? [] : [Math.min(low, high), Math.max(low, high)];
    if (gap < 0) kept.push(...extremes);
    else kept.push(...(gap < extremes[0] ? [gap, ...extremes] : [...extremes, gap]));
  }
  kept.push(end - 1);
  return { x: kept.map((k) => x[k]), y: kept.map((k) => y[k]) };
}
