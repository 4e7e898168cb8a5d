// How far people travel, before and after. The definitions are in problems/trips.py.

const TIE = 1e-12; // As in ranking.py.
const HISTOGRAM = { left: 14, right: 376, top: 10, bottom: 92 };

function byDistance(distance) {
  return Int32Array.from(distance.keys())
    .filter((client) => distance[client] < Infinity)
    .sort((a, b) => distance[a] - distance[b]);
}

class TripPanel {
  constructor({ unit, within, bars }) {
    Object.assign(this, { unit, within, bars });
    this.labels = { mean: "Mean", p90: "Nine in ten within", longest: "Longest" };
    if (within !== null) this.labels.within = `Share within ${tripLength(unit, within)}`;
    for (const [key, label] of Object.entries(this.labels)) {
      const line = element("tr");
      line.append(Object.assign(element("th", label), { scope: "row" }));
      for (const when of ["before", "after"])
        line.append(Object.assign(element("td"), { id: `${key}-${when}` }));
      byId("trip-figures").append(line);
    }
    this.barPixels = (HISTOGRAM.right - HISTOGRAM.left) / bars.number;
    for (let edge = 0; edge <= bars.number; edge += bars.number > 12 ? 4 : 2) {
      const x = HISTOGRAM.left + edge * this.barPixels;
      const at = { x, y: HISTOGRAM.bottom + 15, "text-anchor": "middle" };
      byId("bar-labels").append(svgElement("text", at, tripLength(unit, edge * bars.width)));
    }
  }

  show(plan, budget) {
    // Sorted before it is needed, so that the slider's first step does not wait.
    if (!plan.stops) plan.nearestFirst ??= byDistance(plan.distance);
    const figures = { before: plan.trips.before, after: this.after(plan, budget) };
    const tallest = Math.max(...(figures.before?.bars ?? [1]));
    for (const [when, trips] of Object.entries(figures)) {
      for (const key of Object.keys(this.labels)) {
        const value = trips?.[key] ?? null;
        const cell = byId(`${key}-${when}`);
        Object.assign(cell, { textContent: this.written(key, value) }).dataset.value = value;
      }
      const bars = Array.from(trips?.bars ?? [], (weight, k) => this.bar(k, weight, tallest));
      byId(`bars-${when}`).replaceChildren(...bars);
    }
    byId("trips-title").textContent = `Trips for ${plan.title}`;
    let note = figures.after ? "" : "No weight is left to travel.";
    if (figures.after && figures.after.p90 === undefined)
      note = `The figures marked – are known only at budget ${amount(plan.solvedBudget)}: press Reset.`;
    byId("trips-note").textContent = note;
  }

  written(key, value) {
    if (value === null) return "–";
    return key === "within" ? share(value, 1) : tripLength(this.unit, value);
  }

  bar(index, weight, tallest) {
    const height = ((HISTOGRAM.bottom - HISTOGRAM.top) * weight) / tallest;
    return svgElement("rect", {
      x: HISTOGRAM.left + index * this.barPixels + 1,
      y: HISTOGRAM.bottom - height,
      width: this.barPixels - 2,
      height,
      "data-value": weight,
    });
  }

  // Only what is exact: a page that holds some of the clients cannot count the others.
  after(plan, budget) {
    if (budget === plan.solvedBudget) return plan.trips.asked;
    const mean = plan.meanTrip(budget);
    if (mean === null) return null;
    if (!plan.stops) return { mean, ...this.counted(plan, budget) };
    const first = lastAtMost(plan.stops.budget, budget) * this.bars.number;
    return { mean, bars: plan.stopBars.subarray(first, first + this.bars.number) };
  }

  counted(plan, budget) {
    const { distance, clients } = plan;
    const { width, number } = this.bars;
    // Reading the clients in their own order first is quicker than by distance.
    const weightLeft = clients.weight.slice();
    for (let client = 0; client < weightLeft.length; client++)
      weightLeft[client] -= plan.reduction(client, budget);
    const { nearestFirst } = plan;
    const [bars, covered] = [new Float64Array(number), new Float64Array(nearestFirst.length)];
    let [total, near, longest] = [0, 0, 0];
    for (let k = 0; k < nearestFirst.length; k++) {
      const client = nearestFirst[k];
      const length = distance[client];
      const left = weightLeft[client];
      covered[k] = total += left;
      bars[Math.min(Math.floor(length / width), number - 1)] += left;
      if (left > 0) longest = length;
      if (length <= this.within * (1 + TIE)) near = total;
    }
    const ninth = covered.findIndex((weight) => weight >= 0.9 * total * (1 - TIE));
    return { p90: distance[nearestFirst[ninth]], longest, within: near / total, bars };
  }
}
