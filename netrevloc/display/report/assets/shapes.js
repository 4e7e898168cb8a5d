// Packed lines and polygons.

// Where each run starts, and where the last one ends.
function startsOf(sizes) {
  const starts = new Int32Array(sizes.length + 1);
  sizes.forEach((size, k) => (starts[k + 1] = starts[k] + size));
  return starts;
}

// A path for each shape, in the map's coordinates.
function pathsOf({ parts, sizes, x, y }, closed) {
  let [part, point] = [0, 0];
  return Array.from(parts, (count) => {
    const path = new Path2D();
    for (const size of sizes.subarray(part, (part += count))) {
      for (let k = 0; k < size; k++, point++) path[k ? "lineTo" : "moveTo"](x[point], y[point]);
      if (closed) path.closePath();
    }
    return path;
  });
}

// The part of a line from one share of its length to another.
function partOf(points, low, high) {
  if (low === 0 && high === 1) return points;
  const along = runningTotal(points.length - 1, (k) =>
    Math.hypot(points[k + 1][0] - points[k][0], points[k + 1][1] - points[k][1]),
  );
  const [from, to] = [low * along.at(-1), high * along.at(-1)];
  function at(length) {
    const k = Math.min(lastAtMost(along, length), points.length - 2);
    const share = (length - along[k]) / (along[k + 1] - along[k] || 1);
    return points[k].map((value, axis) => value + share * (points[k + 1][axis] - value));
  }
  return [at(from), ...points.filter((_, k) => along[k] > from && along[k] < to), at(to)];
}
