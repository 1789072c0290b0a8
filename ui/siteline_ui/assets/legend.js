// The legend: what the colours mean, the choice of that, and the signs that are on the map.
Siteline.legend = {
  start() {
    const { element } = Siteline;
    const corner = Siteline.control("bottomright", "sl-corner");
    this.box = element("div", "sl-legend", corner);
    // On a small map it is a strip underneath, where it covers nothing.
    const narrow = matchMedia("(width < 640px)");
    narrow.onchange = () => {
      this.isStrip = Siteline.content.compact || narrow.matches;
      this.box.classList.toggle("sl-strip", this.isStrip);
      if (this.isStrip) Siteline.map.getContainer().after(this.box);
      else corner.append(this.box);
    };
    narrow.onchange();
    Object.assign(this.box, { role: "group", ariaLabel: "Legend" });
    const label = element("label", "sl-scheme", this.box);
    element("span", "", label, "Colour by");
    this.choice = element("select", "", label);
    this.choice.ariaLabel = "Colour by";
    this.choice.addEventListener("change", () => Siteline.scheme.choose(this.choice.value));
    this.entries = element("div", "sl-entries", this.box);
  },

  // Called for each picture, so the page is touched only when something differs.
  show() {
    const { scheme, element } = Siteline;
    const [offered, chosen, groups] = [scheme.offered(), scheme.chosen(), [this.colours(), this.signs(), this.others()]];
    const state = JSON.stringify([offered, chosen, groups]);
    if (state === this.state) return;
    this.state = state;
    this.box.hidden = Siteline.content.lesson || !groups.flat().length;
    this.choice.parentElement.hidden = offered.length < 2;
    if (offered.join() !== [...this.choice.options].map((option) => option.value).join()) {
      this.choice.replaceChildren(...offered.map((name) => new Option(scheme.TITLES[name], name)));
    }
    this.choice.value = chosen;
    this.entries.replaceChildren();
    for (const entries of groups.filter((group) => group.length)) {
      const group = element("div", "sl-run", this.entries);
      for (const [colours, text, symbol = "demand"] of entries) {
        const row = element("div", "sl-entry", group);
        if (symbol === "sign") row.append(Siteline.signs.icon(colours));
        else for (const colour of [colours ?? []].flat()) element("span", `sl-symbol sl-symbol-${symbol}`, row).style.background = colour;
        element("span", colours ? "" : "sl-caption", row, text);
      }
    }
  },

  // The room that it may take in its corner. That is left free even before there is a plan, so no view jumps when one comes.
  room() {
    return this.isStrip || Siteline.content.lesson ? { x: 0, y: 0 } : { x: 200, y: 210 };
  },

  // Whether any of these pixels at zoom 0 lie in that room.
  wouldCover(pixels) {
    const view = Siteline.canvas.view();
    const corner = view.size.subtract(this.room());
    const within = (value, axis) => value > corner[axis] && value < view.size[axis];
    return pixels.some((x, i) => i % 2 === 0 && within(view.x(x), "x") && within(view.y(pixels[i + 1]), "y"));
  },

  // An entry is a colour or several, a text, and the kind of symbol. One with no colour is a caption.
  colours() {
    const { plan, content, scheme } = Siteline;
    const { gain, loss, trips, heat } = content.colours;
    const [quiet, brief] = [Siteline.css("quiet"), this.isStrip];
    const entries = {
      catchment: () => [[[...new Set(plan.facilities.map((_, site) => Siteline.colour(site)))].slice(0, 3), brief ? "By facility" : "Who goes to which facility"]],
      opened: () => [[gain, "Goes to a new one"], [quiet, "To one of today's"]],
      change: () => [
        ...(plan ? [[null, plan.against]] : []),
        [gain, brief ? "Shorter" : "Shorter trip"], [quiet, brief ? "Same" : "No change"],
        [loss, !plan || plan.unserved ? "Longer, or unserved" : brief ? "Longer" : "Longer trip", "square"],
      ],
      trip: () => [
        ...(Siteline.streets.banded() && !brief ? [[null, Siteline.streets.network.title]] : []),
        ...plan.bands[brief ? "brief" : "labels"].map((label, band) => [trips[band], label, brief ? "band" : "demand"]),
      ],
      heat: () => [[heat[0], "Low weight"], [heat.at(-1), "High weight"]],
    }[scheme.now]?.() ?? [];
    if (scheme.now && plan?.unserved) entries.push(["none", "Unserved", "ring"]);
    return plan && content.stale ? [[null, "From the last plan"], ...entries] : entries;
  },

  signs() {
    const { plan } = Siteline;
    if (!plan || (this.isStrip && !Siteline.scheme.hasToday() && !plan.closed.length)) return [];
    const some = (existing) => plan.facilities.some((facility) => facility.existing === existing);
    return [
      some(false) && ["star", Siteline.scheme.hasToday() ? "New" : "Facility"],
      plan.measure && ["later", "Opens later"],
      plan.closed.length && ["cross", plan.closedKey ?? "Closes"],
      plan.closed.some((site) => site.to !== null) && ["arrow", "Moves"],
      some(true) && ["dot", some(false) || plan.closed.length ? "Stays" : "Facility"],
    ].filter(Boolean).map((entry) => [...entry, "sign"]);
  },

  others() {
    const { leeway } = Siteline.content;
    return [...Siteline.transit.key(), ...(Siteline.overlay.shown().key || []), ...(leeway ? [[Siteline.css("ink"), leeway.title, "line"]] : [])];
  },
};
