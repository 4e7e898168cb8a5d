// Ties the slider and the choice of site to everything that follows them.

class Report {
  constructor(data) {
    data.clients.cap ??= data.clients.weight;
    this.data = data;
    this.plans = data.plans.map((given) => new Plan(given, data.clients, data.budget));
    this.mostBudget = Math.max(data.budget, ...this.plans.map((plan) => plan.fullPrice)) || 1;
    this.solvedAt = `at budget ${amount(data.budget)}`;
    this.table = new ReductionTable(data.clients, (client) => this.selectRow(client));
    this.trips = new TripPanel(data.trips);
    this.routes = data.routes && new Routes(data.routes, data.map, data.clients.x.length);
    this.map = new MapView(
      data,
      () => this.showMap(),
      (under) => this.tap(under),
    );
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.select());
    byId("slider").max = this.mostBudget;
    byId("slider").oninput = ({ target }) => this.setBudget(target.valueAsNumber);
    byId("amount").onchange = ({ target }) =>
      this.setBudget(target.valueAsNumber >= 0 ? target.valueAsNumber : this.budget);
    byId("reset").onclick = () => this.setBudget(data.budget);
    this.describe();
    if (data.ranked) this.ranking = new Ranking(data, this.plans, (index) => this.choose(index));
    this.budget = data.budget;
    this.choose(0);
    this.map.fit();
  }

  describe() {
    const { clients, unreachable, unit, landmarks, medianNote } = this.data;
    const lost = ` ${counted(unreachable.clients, "client")} with no route, of weight ${amount(unreachable.weight)}, left out.`;
    byId("lead").textContent =
      `${counted(clients.served, "client")}, of weight ${amount(clients.servedWeight)}. ` +
      `The objective is their total travel${unit}.${unreachable.clients ? lost : ""}`;
    const median = landmarks.find((one) => one.kind === "median after");
    const found = median
      ? `${median.name}, with objective ${amount(median.objective)}`
      : `none (${medianNote})`;
    if (!this.data.ranked)
      byId("median").textContent =
        `Median ${this.solvedAt}: ${found}. It does not follow the slider.`;
  }

  choose(index) {
    this.plan = this.plans[index];
    this.curve = new Curve(this.plan, this.mostBudget);
    this.ranking?.mark(index);
    this.findRoute();
    this.setBudget(this.budget);
  }

  tap({ landmarks, client }) {
    const site = landmarks.find((one) => one.kind === "site");
    if (site) this.choose(site.index);
    else this.select(client);
  }

  selectRow(client) {
    if (client === this.map.selected) return this.select();
    this.select(client);
    const { x, y } = this.data.clients;
    this.map.reveal([[x[client], y[client]], ...this.map.route.flat()]);
    byId("atlas").scrollIntoView({ block: "nearest" });
  }

  select(client) {
    this.map.selected = client;
    this.table.mark(client);
    this.findRoute();
    this.map.show(this.plan, this.budget, this.landmarks());
  }

  findRoute() {
    const { map, plan, routes, data } = this;
    const client = map.selected;
    if (client === undefined) {
      map.route = [];
      byId("route").textContent = routes
        ? "Choose a client, on the map or in the table, to see its route."
        : "";
      return;
    }
    map.route = routes ? routes.of(this.plans.indexOf(plan), client) : [];
    const distance = plan.distance[client];
    const trip =
      distance === Infinity ? "no route" : `a trip of ${tripLength(data.trips.unit, distance)}`;
    byId("route").textContent = `Client ${data.clients.name[client]} has ${trip}.`;
  }

  setBudget(wanted) {
    const { plan } = this;
    const budget = (this.budget = plan.nearestBudget(wanted));
    const totals = plan.totals(budget);
    const saving = Math.max(0, plan.before - totals.after);
    const figures = {
      before: plan.before,
      after: totals.after,
      saving,
      spent: totals.spent,
      removed: totals.removed,
      marginal: totals.marginal,
    };
    for (const [id, value] of Object.entries(figures)) {
      Object.assign(byId(id), { textContent: value === null ? "–" : amount(value) }).dataset.value =
        value;
    }
    byId("saving").append(` (${share(saving, plan.before)})`);
    byId("totals-title").textContent = `Plan for ${plan.title} at budget ${amount(budget)}`;
    Object.assign(byId("slider"), { value: budget, ariaValueText: amount(budget) });
    byId("amount").value = Number(budget.toPrecision(10));
    const divisible = plan.isWhole(budget)
      ? "This is the all-or-nothing plan. At other budgets a client may be cut in part."
      : `Here a client may be cut in part. The all-or-nothing plan is ${this.solvedAt}: press Reset.`;
    byId("caveat").textContent = plan.whole ? divisible : "";
    this.trips.show(plan, budget);
    this.ranking?.show(budget);
    this.curve.mark(totals);
    this.table.show(plan, budget);
    if (this.map.drawn) this.map.show(plan, budget, this.landmarks());
  }

  landmarks() {
    const kinds = {
      "median before": "median at budget 0",
      "median after": `median ${this.solvedAt}`,
      site: "other site",
    };
    const others = this.plans.flatMap((plan, index) =>
      plan === this.plan ? [] : [{ ...plan.facilities[0], kind: "site", index }],
    );
    return [...this.plan.facilities, ...this.data.landmarks, ...others].map((one) => {
      const title = kinds[one.kind] ?? one.kind;
      return { ...one, title, label: `${title}: ${one.name}` };
    });
  }

  showMap() {
    this.map.show(this.plan, this.budget, this.landmarks());
    this.showLegend();
    this.showThinning();
  }

  showLegend() {
    const { map, data } = this;
    const sample = roundDown(map.heaviest);
    const titles = new Map(this.landmarks().map((one) => [one.kind, one.title]));
    byId("legend").replaceChildren(
      ...Object.entries({ kept: 1, "partly cut": 0.35, removed: 0 }).map(([label, left]) =>
        legendEntry(label, (...at) =>
          map.polygons ? drawSwatch(...at, shade(left)) : drawClient(...at, 7, left),
        ),
      ),
      ...(data.unreachable.clients
        ? [legendEntry("unreachable", (...at) => drawUnreachable(...at, 7))]
        : []),
      ...[...titles].map(([kind, title]) => legendEntry(title, LANDMARKS[kind])),
    );
    if (map.polygons) return;
    byId("legend").append(
      legendEntry(`weight ${amount(sample)}`, (...at) => disc(...at, map.radius(sample), GREY)),
    );
  }

  showThinning() {
    const { map, data } = this;
    const [held, streets] = [data.clients.x.length, data.map.sizes.length];
    const thinned = [
      map.shown.length < map.inView &&
        `The map draws the ${amount(map.shown.length)} heaviest of ${amount(map.inView)} clients in view: zoom in for more.`,
      held < data.clients.total &&
        `The page holds the ${amount(held)} heaviest of ${amount(data.clients.total)} clients, and the slider moves in fixed steps.`,
      streets < data.map.total &&
        `${amount(streets)} of ${amount(data.map.total)} streets are drawn${this.routes ? "" : ", and no routes"}.`,
    ].filter(Boolean);
    const schematic = data.map.schematic
      ? "The network has no coordinates, so the layout is schematic. "
      : "";
    byId("thinning").textContent =
      schematic +
      (thinned.length ? `${thinned.join(" ")} The totals count every client, exactly.` : "");
  }
}

unpackAll(JSON.parse(byId("data").textContent)).then((data) => {
  window.report = new Report(data);
  document.body.dataset.ready = "true";
});
