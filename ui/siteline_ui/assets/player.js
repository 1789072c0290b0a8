// The panel beside the map: playback, the cost curve and the facilities. All of it runs in the browser.
Siteline.player = {
  position: 0, // in frames; a fraction lies between two
  movedAt: -Infinity, // when a moment before the end was last shown
  PLAY: "M5 3l8 5-8 5z",
  PAUSE: "M5 3v10M11 3v10",

  start(panel) {
    const { element, button } = Siteline;
    this.key = element("div", "sl-key", panel);
    this.film = element("div", "sl-film", panel);
    const heading = element("div", "sl-heading sl-wide", this.film);
    this.measure = element("span", "", heading);
    this.cost = element("span", "sl-cost", heading);
    this.curve = element("div", "sl-curve sl-wide", this.film);
    this.slider = element("input", "sl-slider", this.film);
    Object.assign(this.slider, { type: "range", min: 0, step: 1 });
    this.slider.addEventListener("input", () => this.command(+this.slider.value, false));
    const row = element("div", "sl-transport", this.film);
    button(row, "Step back", "M4 3v10M12 3L6 8l6 5z", () => this.command(Math.ceil(this.position) - 1, false));
    this.toggle = button(row, "Play", this.PLAY, () =>
      this.command(!this.playing && this.position >= this.last() ? 0 : this.position, !this.playing));
    button(row, "Step forward", "M12 3v10M4 3l6 5-6 5z", () => this.command(Math.floor(this.position) + 1, false));
    this.counter = element("span", "sl-counter", row);
    this.note = element("p", "sl-note sl-wide", this.film);
    this.note.tabIndex = 0; // a long one scrolls, which the keyboard must be able to do too
    this.list = element("div", "sl-list sl-wide", panel);
    this.list.addEventListener("keydown", (event) => this.stepInList(event));
    if (Siteline.content.compact || Siteline.content.lesson) return;
    // On a small screen the map comes first, and the panel is a strip under it until it is asked for.
    const frame = panel.parentElement;
    const unfold = (open) => {
      frame.classList.toggle("sl-folded", !open);
      this.fold.setAttribute("aria-pressed", open);
    };
    this.fold = button(panel, "Details", "M2 3h12v10H2zM10 3v10", () => {
      unfold(frame.classList.contains("sl-folded"));
      sessionStorage.setItem("details", this.fold.getAttribute("aria-pressed"));
    }, true);
    this.fold.classList.add("sl-fold");
    unfold(JSON.parse(sessionStorage.getItem("details")) ?? (Siteline.content.details || innerWidth > 1350));
  },

  // Maps that play together share the longest film's length.
  last() {
    return Math.max(Siteline.content.frames || 0, Siteline.plan.frames.length) - 1;
  },
  shown() {
    return Math.min(this.position, Siteline.plan.frames.length - 1);
  },
  atEnd() {
    return !Siteline.plan.live && this.position >= Siteline.plan.frames.length - 1;
  },
  // Trails fade in a second once the search has ended.
  trailStrength() {
    if (!this.atEnd() || Siteline.content.lesson) return 1;
    return Math.max(0, 0.99 - (performance.now() - this.movedAt) / 1000);
  },

  frame() {
    return Siteline.plan.frames[Math.floor(this.shown())];
  },

  sites() {
    const from = this.frame().pixels;
    const share = this.shown() % 1;
    if (!share) return from;
    const to = Siteline.plan.frames[Math.ceil(this.shown())].pixels;
    const stands = (i) => Siteline.plan.facilities[i >> 1]?.existing; // another may stay open instead, but none moves
    return from.map((value, i) => (stands(i) ? value : value + ((to[i] ?? value) - value) * share * share * (3 - 2 * share)));
  },

  isCalm() {
    return matchMedia("(prefers-reduced-motion: reduce)").matches || Siteline.content.still;
  },

  // A plan plays by itself the first time that it is seen. If it was watched live, it goes on from the frame `reached`.
  load(reached) {
    const plan = Siteline.plan;
    this.film.hidden = !plan || (plan.frames.length < 2 && !Siteline.content.frames && !plan.live);
    this.film.classList.toggle("sl-live", Boolean(plan?.live));
    this.list.replaceChildren();
    this.listed = null;
    // A plan in stages names its measure, and has a frame for each stage in place of the steps of its search.
    this.measure.textContent = plan?.measure || "Cost";
    this.slider.ariaLabel = plan?.measure ? "Stage of opening" : "Step of the solve";
    if (!plan || plan.live) return this.go(0, false);
    this.slider.max = this.last();
    const play = !this.isCalm() && !sessionStorage.getItem(`seen ${plan.id}`) && this.last() > 0;
    sessionStorage.setItem(`seen ${plan.id}`, "yes");
    if (play && reached !== undefined && !plan.measure) this.follow(reached);
    else this.go(play || Siteline.content.lesson ? 0 : this.last(), play);
  },

  // On to the newest frame, at a pace that never falls a second behind the search.
  follow(from = this.position) {
    if (this.isCalm()) this.go(this.last(), false);
    else this.go(from, true, Math.min(300, 900 / Math.max(this.last() - from, 1)));
  },

  command(position, playing) {
    this.go(position, playing);
    Siteline.tell({ position, playing });
  },

  go(position, playing, pace) {
    cancelAnimationFrame(this.timer);
    this.playing = playing;
    Siteline.label(this.toggle, playing ? "Pause" : "Play", playing ? this.PAUSE : this.PLAY);
    if (!Siteline.plan) return;
    const began = performance.now();
    const frameTime = pace ?? Math.max(60, Math.min(Siteline.plan.measure ? 1200 : 600, 4000 / this.last()));
    const tick = () => {
      const played = playing ? (performance.now() - began) / frameTime : 0;
      this.position = Math.max(0, Math.min(this.last(), position + played));
      if (!this.atEnd()) this.movedAt = performance.now();
      this.update();
      if (playing && this.position >= this.last()) this.go(this.last(), false);
      else if (playing) this.timer = requestAnimationFrame(tick);
    };
    tick();
  },

  update() {
    const { frames, costUnit, routesNote, live, measure } = Siteline.plan;
    const index = Math.floor(this.shown());
    this.slider.value = Math.floor(this.position);
    this.counter.textContent = live ? `Step ${frames[index].number + 1}` : `${measure ? "Stage" : "Step"} ${index + 1} of ${frames.length}`;
    this.cost.textContent = frames[index].figure ?? `${Siteline.rounded(frames[index].cost / Siteline.plan.unitSize)} ${costUnit}`;
    this.note.textContent = this.note.title = `${frames[index].note} ${this.atEnd() ? routesNote : ""}`;
    const costs = frames.map((frame) => frame.cost);
    const [low, high] = [Math.min(...costs), Math.max(...costs)];
    const dots = costs.map((cost, i) => [8 + (196 * i) / (this.last() || 1), 66 - (58 * (cost - low)) / (high - low || 1)]);
    this.curve.innerHTML = `<svg viewBox="0 0 212 74" role="img" aria-label="The value at each step">
      <polyline class="sl-all" points="${dots.join(" ")}"/><polyline points="${dots.slice(0, index + 1).join(" ")}"/>
      <circle cx="${dots[index][0]}" cy="${dots[index][1]}" r="3.5"/></svg>`;
    Siteline.canvas.redraw();
  },

  // What changes comes first. A row takes the map to its facility.
  listFacilities() {
    const { element, plan, scheme } = Siteline;
    const state = [scheme.now === "catchment", Siteline.css("ink")].join();
    if (!plan || plan.live || Siteline.content.compact || state === this.listed) return;
    this.listed = state;
    const { facilities, closed, listed, unserved, reasons, noun } = plan;
    this.list.replaceChildren();
    const heading = element("div", "sl-heading", this.list);
    element("span", "", heading, "Facilities");
    element("span", "sl-cost", heading, facilities.some((facility) => facility.full !== null) ? `${noun} · how full` : `${noun} served`);
    const most = Math.max(...facilities.map((facility) => facility.load));
    listed.forEach(([isClosed, number], place) => {
      const site = (isClosed ? closed : facilities)[number];
      const row = Object.assign(element("button", "sl-facility", this.list), { type: "button", tabIndex: place ? -1 : 0 });
      row.title = `${site.name} ${site.address}\n${site.detail}`;
      row.addEventListener("click", () => Siteline.focus.go(site.place));
      row.append(Siteline.signs.icon(isClosed ? "cross" : site.existing ? "dot" : "star"));
      const colour = isClosed ? "transparent" : scheme.ofSite(number, "faint");
      row.style.setProperty("--colour", colour);
      row.style.setProperty("--share", `${isClosed ? 0 : 100 * (site.full ?? site.load / most)}%`);
      const badge = element("span", "sl-badge", row, site.marker);
      if (!isClosed && scheme.now === "catchment") Object.assign(badge.style, { background: colour, color: Siteline.content.colours.inkOn[colour] });
      element("span", "sl-name", row, site.label || site.name);
      element("span", "", row, site.text);
    });
    if (!unserved) return;
    const row = element("div", "sl-facility", this.list);
    element("span", "sl-symbol sl-symbol-ring", row);
    element("span", "sl-name", row, "Unserved");
    element("span", "", row, unserved);
    element("p", "sl-note", this.list, reasons.join(" "));
  },

  // The list is one stop for Tab, however long it is, and the arrow keys go through it.
  stepInList(event) {
    const next = event.target[{ ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key]];
    if (next?.tagName !== "BUTTON") return;
    event.preventDefault();
    [event.target.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
  },

  symbol({ marker, colour, width, dashes, fill, opacity }) {
    const [box, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    const paint = (name) => (name in Siteline.colours ? `var(--${name})` : name);
    box.setAttribute("class", "sl-mark");
    box.setAttribute("aria-hidden", "true");
    box.setAttribute("viewBox", "-8 -8 16 16");
    path.setAttribute("d", `M0 0${marker || "m-7-7h14v14h-14z"}`);
    Object.assign(path.style, { stroke: paint(colour), strokeWidth: width, strokeDasharray: dashes, fill: paint(fill || colour), fillOpacity: opacity });
    box.append(path);
    return box;
  },

  // Before there is a plan, the panel explains the map's symbols.
  showKey() {
    this.key.replaceChildren();
    this.key.hidden = Boolean(Siteline.plan);
    Siteline.element("div", "sl-heading", this.key, "On the map");
    for (const [role, look] of Object.entries(Siteline.content.looks)) {
      const layer = Siteline.layers[role];
      if (role === "demand" ? Siteline.content.heat : !layer?.xy.length && !layer?.shapes?.length && !layer?.lines) continue;
      const row = Siteline.element("div", "sl-entry", this.key);
      if (role === "existing") row.append(Siteline.signs.icon("dot"));
      else if (look.colour) row.append(this.symbol(look));
      else Siteline.element("span", `sl-symbol sl-symbol-${role}`, row);
      Siteline.element("span", "", row, layer.sampled ? `${look.key} (a sample)` : look.key);
    }
    Siteline.element("p", "sl-note", this.key, Siteline.content.hint || "");
  },
};
