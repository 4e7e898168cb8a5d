// The symbols of the map and its legend.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const [BLUE, ORANGE, PALE, INK, GREY, STREET] = [
  "blue",
  "orange",
  "pale",
  "ink",
  "grey",
  "street",
].map(colour);

function sizedContext(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [Math.round(width * ratio), Math.round(height * ratio)];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

function paint(context, fill, stroke, width = 1) {
  context.fillStyle = fill;
  context.fill();
  if (!stroke) return;
  context.strokeStyle = stroke;
  context.lineWidth = width;
  context.stroke();
}

function disc(context, x, y, radius, fill, stroke) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  paint(context, fill, stroke);
}

function polygon(context, x, y, corners, radius, turn = 0) {
  context.beginPath();
  for (let k = 0; k < corners; k++) {
    const angle = (2 * Math.PI * (k + turn)) / corners;
    context.lineTo(x + radius(k) * Math.sin(angle), y - radius(k) * Math.cos(angle));
  }
  context.closePath();
}

// The area is the client's weight. The blue part is the share that stays.
function drawClient(context, x, y, radius, shareLeft) {
  if (radius < 1.6 && shareLeft % 1 === 0) {
    // At this size a square looks like a disc, and is far quicker to draw.
    context.fillStyle = shareLeft ? BLUE : ORANGE;
    return context.fillRect(x - 0.9 * radius, y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
  }
  const rimmed = radius > 2.5;
  if (shareLeft < 1) disc(context, x, y, radius, rimmed ? PALE : ORANGE, rimmed && ORANGE);
  if (shareLeft > 0)
    disc(context, x, y, radius * Math.sqrt(shareLeft), BLUE, rimmed && shareLeft === 1 && "#fff");
}

function drawUnreachable(context, x, y, radius) {
  const arm = Math.max(2.5, 0.7 * radius);
  context.beginPath();
  for (const way of [1, -1]) {
    context.moveTo(x - arm, y - way * arm);
    context.lineTo(x + arm, y + way * arm);
  }
  paint(context, GREY, GREY, 1.5);
}

const SHADES = { kept: [236, 238, 243], removed: [240, 160, 84] };

function shade(shareLeft) {
  const mixed = SHADES.removed.map((value, k) => value + (SHADES.kept[k] - value) * shareLeft);
  return `rgb(${mixed.map(Math.round)})`;
}

function drawSwatch(context, x, y, fill) {
  polygon(context, x, y, 4, () => 11, 0.5);
  paint(context, fill, STREET);
}

// In the order in which they are drawn.
const LANDMARKS = {
  site(context, x, y) {
    polygon(context, x, y, 3, () => 8);
    paint(context, "#fff", INK, 1.5);
  },
  existing(context, x, y) {
    polygon(context, x, y, 4, () => 9, 0.5);
    paint(context, INK, "#fff");
  },
  "median before"(context, x, y) {
    polygon(context, x, y, 4, () => 11);
    paint(context, "#fff", INK, 1.5);
  },
  "median after"(context, x, y) {
    polygon(context, x, y, 4, () => 7.5);
    paint(context, INK, "#fff");
  },
  facility(context, x, y) {
    polygon(context, x, y, 10, (k) => (k % 2 ? 5.5 : 14));
    paint(context, INK, "#fff");
  },
};

function legendEntry(label, draw) {
  const [entry, canvas] = [element("li"), element("canvas")];
  draw(sizedContext(canvas, 30, 30), 15, 15);
  entry.append(canvas, label);
  return entry;
}
