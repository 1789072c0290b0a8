// What the colours of the demand mean. A map has one scheme at a time, and all that is coloured asks for it here.
Siteline.scheme = {
  wanted: undefined, // the visitor's choices, until Python has heard them
  TITLES: { catchment: "Catchment", trip: "Length of trip", change: "Gain and loss", opened: "New or today's" },

  hasToday() {
    return Siteline.plan.closed.some((site) => site.row >= 0) || Siteline.plan.facilities.some((facility) => facility.existing);
  },

  // The one that suits the question comes first. A stage has no trips of its own to colour by.
  offered() {
    const { plan, content } = Siteline;
    if (!plan || plan.live || content.lesson) return [];
    if (plan.measure) return this.hasToday() ? ["opened", "catchment"] : ["catchment"];
    return plan.schemes;
  },

  // A choice holds for all plans with the same offer, so another kind of question starts from its own default.
  chosen() {
    const offered = this.offered();
    const choice = (this.wanted ?? Siteline.content.schemes)[offered.join()];
    return offered.includes(choice) ? choice : offered[0] ?? "catchment";
  },

  choose(name) {
    this.wanted = { ...(this.wanted ?? Siteline.content.schemes), [this.offered().join()]: name };
    Siteline.report();
    Siteline.canvas.redraw();
  },

  // Sets `now` for the moment that is about to be drawn. Null leaves the demand grey.
  update() {
    const { plan, content, player, overlay } = Siteline;
    if (Object.entries(this.wanted || {}).every(([offer, name]) => content.schemes[offer] === name)) this.wanted = undefined;
    if (!plan) this.now = overlay.changeOf ? "change" : content.heat ? "heat" : null;
    else if (!Siteline.canvas.fittingPlan()) this.now = null;
    else if (plan.measure || player.atEnd()) this.now = this.chosen();
    // The steps of a search say who goes where, and not how far.
    else this.now = this.hasToday() && (plan.live || this.chosen() !== "catchment") ? "opened" : "catchment";
  },

  // A function from a demand row, and the facility that it goes to, to its colour; null where nothing changes.
  painter() {
    const { plan, content, layers } = Siteline;
    const { gain, loss, trips, heat } = content.colours;
    const changeOf = plan ? plan.changeOf : Siteline.overlay.changeOf;
    return {
      catchment: (row, site) => Siteline.colour(site),
      opened: (row, site) => (site >= 0 && !plan.facilities[site]?.existing ? gain : null),
      change: (row) => [gain, null, loss][changeOf[row] + 1],
      trip: (row) => trips.at(plan.bands.limits.findIndex((limit) => plan.trips[row] <= limit)), // -1: beyond all
      heat: (row) => heat[Math.round(Math.sqrt(layers.demand.weights[row] / layers.demand.heaviest) * (heat.length - 1))],
    }[this.now] ?? (() => null);
  },

  // A facility has a colour only where colours tell facilities apart.
  ofSite(site, otherwise = "ink") {
    return this.now === "catchment" ? Siteline.colour(site) : Siteline.css(otherwise);
  },

  // Whether the demand that has no colour is to stand back.
  singlesOut() {
    return this.now === "change" || this.now === "opened";
  },
};
