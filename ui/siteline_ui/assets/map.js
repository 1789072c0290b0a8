// The entry point: Python calls Siteline.show with all that the map should hold, and only changes are redrawn.
Object.assign(Siteline, {
  show(map, text) {
    this.sent = JSON.parse(text);
    this.apply(map);
    this.live.catchUp();
  },

  apply(map) {
    const content = this.live.over(this.sent);
    const first = !this.map;
    const before = this.content;
    this.content = content;
    if (first) this.start(map);
    const [mount, number] = content.acknowledged;
    if (mount === this.tools.mount) this.tools.pending = this.tools.pending.filter((edit) => edit.number > number);

    const roles = Object.keys(content.layers);
    const changed = roles.filter((role) => this.layers[role]?.id !== content.layers[role].id);
    for (const role of changed) this.layers[role] = this.opened(content.layers[role]);
    for (const edit of this.tools.pending) if (changed.includes(edit.role)) this.tools.apply(edit);
    const newView = content.view.id !== before?.view.id;
    if (newView) this.meridian = content.view.centre?.[0] ?? this.places()[0]?.[0] ?? 0;
    for (const role of newView ? roles : changed) this.refresh(role);
    const moving = this.live.plan?.frames.length ? this.live.plan : null;
    const newUnits = content.miles !== before?.miles;
    if (newUnits) this.showScale();
    if (first || newView || newUnits || (moving || content.plan)?.id !== this.plan?.id) {
      this.plan = moving || (content.plan ? this.openedPlan(content.plan) : null);
      this.player.load(this.live.reached);
    }
    this.live.reached = undefined;
    if (this.wantsTiles === content.tiles) this.wantsTiles = undefined;
    this.setTiles(this.wantsTiles ?? content.tiles);
    this.title.textContent = content.title || "";
    this.title.hidden = !content.title;
    this.name();
    if (content.tools) this.tools.offer(content.tools);
    if (content.tools && newUnits && !first) this.toolbar.showChoice();
    this.player.showKey();
    this.streets.show();
    this.transit.show();
    this.overlay.show();
    this.credit.textContent = content.credit || "";
    this.credit.hidden = !content.credit;
    if (newView) this.look();
    this.focus.show();
    this.canvas.redraw();
  },

  start(map) {
    this.map = map;
    const { looks } = this.content;
    const roles = Object.keys(looks).sort((a, b) => looks[a].level - looks[b].level);
    this.POINT_ROLES = roles.filter((role) => looks[role].places);
    this.SHAPE_ROLES = roles.filter((role) => !looks[role].places && role !== "streets"); // streets.js draws those
    const container = map.getContainer();
    const frame = container.parentElement;
    frame.classList.add("sl-frame", this.content.compact ? "sl-compact" : "sl-full");
    frame.classList.toggle("sl-solves", Boolean(this.content.live?.task));
    frame.classList.toggle("sl-awaits", Boolean(this.content.live?.task || this.content.awaitsPlan));
    frame.classList.toggle("sl-lesson", Boolean(this.content.lesson));
    frame.style.height = "100vh";
    map.options.minZoom = this.content.planar ? -40 : 1;
    map.options.maxZoom = this.content.planar ? 40 : 21;
    map.attributionControl.setPrefix(false);
    document.querySelector('meta[content*="user-scalable=no"]')?.remove(); // folium's; people with low vision need to zoom
    // Images without names: the map's shapes, which are told under the crosshair instead, and one of streamlit-folium's.
    for (const part of [map.getPane("mapPane"), ...document.querySelectorAll("body > svg")]) part.ariaHidden = "true";
    this.followTheme();
    this.title = this.control("topleft", "sl-title");
    this.credit = this.element("div", "sl-credit", container);
    const zoom = this.control("topright", "sl-tools");
    this.button(zoom, "Zoom in", "M8 3v10M3 8h10", () => map.zoomIn());
    this.button(zoom, "Zoom out", "M3 8h10", () => map.zoomOut());
    this.button(zoom, "Show everything", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () => this.fit());
    if (this.content.background) {
      const icon = "M2 4l4-2 4 2 4-2v10l-4 2-4-2-4 2zM6 2v10M10 4v10";
      this.background = this.button(this.control("topright", "sl-tools"), "Background", icon, () => {
        this.setTiles((this.wantsTiles = !this.tiles));
        this.report();
      }, !this.content.compact);
      this.background.title = "Show an online map behind the data. Its server then learns which area you look at.";
    }
    this.shapes.start();
    this.canvas.start();
    this.transit.start();
    this.legend.start();
    this.focus.start();
    this.player.start(this.element("aside", "sl-panel", frame));
    this.top = this.element("div", "sl-top", container);
    container.prepend(this.top); // so that Tab goes from the map to its tools
    if (this.content.tools) this.tools.start();
    this.tip = this.element("div", "sl-tip", container);
    this.tip.hidden = true;
    this.keyboard.start();
    map.on("mousemove", ({ containerPoint, found }) => this.describe(containerPoint, found));
    map.on("mouseout movestart", () => (this.tip.hidden = true));

    this.channel = new BroadcastChannel(`siteline ${this.content.channel}`);
    this.channel.onmessage = ({ data }) => {
      if (data.live) return this.live.take(data.live);
      if (data.group !== this.content.group) return;
      if (data.centre) this.quietly(() => map.setView(data.centre, data.zoom, { animate: false }));
      else this.player.go(data.position, data.playing);
    };
    map.on("move", () => {
      if (this.quiet) return;
      const view = { centre: map.getCenter(), zoom: map.getZoom() };
      sessionStorage.setItem(this.viewKey(), JSON.stringify(view));
      this.tell(view);
    });
    // The styles arrive after the scripts, so the map's true size is only known later.
    new ResizeObserver(() => this.resized(container)).observe(container);
  },

  // For a screen reader, which would otherwise call the frame "streamlit_folium.st_folium".
  name() {
    const { title, plan } = this.content;
    const name = title ? `Map: ${title}` : plan ? "Map of the plan" : "Map of the inputs";
    document.title = frameElement.title = this.map.getContainer().ariaLabel = name;
  },

  showScale() {
    const { planar, miles } = this.content;
    this.scale?.remove();
    const scale = (this.scale = L.control.scale({ imperial: miles && !planar, metric: planar || !miles }));
    if (planar) {
      scale._updateMetric = (most) => {
        const round = 10 ** Math.floor(Math.log10(most));
        scale._updateScale(scale._mScale, `${+round.toPrecision(1)} units`, round / most);
      };
    }
    scale.addTo(this.map);
  },

  // A line more of text above the map must not move the place that the visitor is drawing on.
  resized({ clientWidth: width, clientHeight: height }) {
    if (width === this.fitted?.width && Math.abs(height - this.fitted.height) < 100) {
      this.quietly(() => this.map.invalidateSize({ pan: false }));
      return this.canvas.redraw();
    }
    this.fitted = { width, height };
    this.look();
  },

  quietly(change) {
    this.quiet = true;
    change();
    this.quiet = false;
  },

  viewKey() {
    return `view ${this.content.view.id} ${this.content.group || ""}`;
  },

  // The visitor's own view if there is one, else the one that Python asks for.
  look() {
    const own = JSON.parse(sessionStorage.getItem(this.viewKey()));
    const centre = this.content.view.centre;
    this.quietly(() => {
      this.map.invalidateSize({ pan: false });
      if (own) this.map.setView(own.centre, own.zoom, { animate: false });
      else if (centre) this.map.setView([centre[1], centre[0]], this.content.planar ? 2 : 13, { animate: false });
      else this.fit(this.core());
    });
    this.shapes.restyle();
  },

  // The demand, or else whatever there is, as [x, y] pairs.
  places() {
    const flat = this.layers.demand.xy.length ? this.layers.demand.xy : this.layers.streets.box || Object.values(this.layers).flatMap(
      (layer) => [...layer.xy, ...(layer.shapes || []).flatMap((shape) => (shape.coordinates || []).flat(4))]);
    return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
  },

  // With streets to be read, the first view leaves out the outermost hundredth of the people on each side.
  core() {
    const { xy, weights } = this.layers.demand;
    if (!this.layers.streets.lines || weights.length < 100 || weights.length > 20000) return null;
    const edge = weights.reduce((a, b) => a + b) / 100;
    return [1, -1].map((way) => [0, 1].map((axis) => {
      let sum = 0;
      const rows = [...weights.keys()].sort((a, b) => way * (xy[2 * a + axis] - xy[2 * b + axis]));
      return xy[2 * (rows.find((row) => (sum += weights[row]) > edge) ?? 0) + axis];
    }));
  },

  fit(core) {
    const bounds = L.latLngBounds([]);
    for (const [x, y] of this.content.bounds || core || this.places()) bounds.extend(this.latLng(x, y));
    if (!core && this.shapes.groups.demand.getLayers().length) bounds.extend(this.shapes.groups.demand.getBounds());
    if (!bounds.isValid() || this.map.getSize().x < 100) return;
    if (!this.content.group) for (const [x, y] of this.changes()) bounds.extend(this.latLng(x, y));
    const lone = bounds.getNorthEast().equals(bounds.getSouthWest(), 0);
    const options = { animate: false, maxZoom: lone ? (this.content.planar ? 2 : 13) : undefined };
    const margin = this.content.compact ? 12 : 28;
    this.map.fitBounds(bounds, { ...options, ...this.padding(margin, 0) });
    if (![this.layers.demand.pixels, this.project(this.changes().flat())].some((pixels) => this.legend.wouldCover(pixels))) return;
    this.map.fitBounds(bounds, { ...options, ...this.padding(margin, this.legend.room().x) });
  },

  // Where a plan opens or closes a facility.
  changes() {
    const { facilities = [], closed = [] } = this.content.plan || {};
    return [...facilities.filter((site) => !site.existing).map((site) => site.place.xy[0]), ...closed.map((site) => site.xy)];
  },

  // Clear of the tools, of a small map's title and buttons, and of so many pixels on the right.
  padding(margin, right) {
    const { tools, title, compact } = this.content;
    const top = Math.max(margin, tools?.length > 1 ? 60 : title ? 42 : 0);
    return { paddingTopLeft: [margin, top], paddingBottomRight: [margin + Math.max(right, compact ? 34 : 0), margin] };
  },

  opened(layer) {
    return {
      exact: true,
      ...layer,
      xy: Array.from(this.unpack(layer.xy, Float64Array)),
      weights: Array.from(this.unpack(layer.weights, Float64Array)),
      widths: layer.widths || [],
    };
  },

  openedPlan(plan) {
    const { site, row } = plan.routes;
    return {
      ...plan,
      pixels: this.project(this.unpack(plan.points, Float64Array)),
      why: this.unpack(plan.why, Int8Array),
      changeOf: this.unpack(plan.changeOf, Int8Array),
      trips: this.unpack(plan.trips, Float32Array),
      frames: plan.frames.map((frame) => this.openedFrame(frame)),
      routes: { ...this.streets.opened(plan.routes), row: this.unpack(row, Int32Array), site: this.unpack(site, Int16Array) },
    };
  },

  openedFrame(frame) {
    const pixels = this.project(this.unpack(frame.sites, Float64Array));
    return { ...frame, pixels, assignment: this.unpack(frame.assignment, Int16Array) };
  },

  refresh(role) {
    const layer = this.layers[role];
    layer.pixels = this.project(layer.xy);
    if (layer.lines) this.streets.open(layer);
    layer.heaviest = layer.weights.reduce((a, b) => Math.max(a, b), 0) || 1;
    if (this.shapes.groups[role]) this.shapes.show(role);
    this.hovered = null;
    this.tools.resume(role);
    this.canvas.redraw();
  },

  setTiles(on) {
    this.background?.setAttribute("aria-pressed", on);
    if (on === Boolean(this.tiles)) return;
    this.tiles?.remove();
    this.tiles = null;
    if (on) {
      const { url, credit } = this.content.background;
      const own = Object.assign(document.createElement("span"), { textContent: credit && `${credit} ` }).outerHTML;
      const link = '<a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a>';
      const options = { attribution: `${own}© ${link} contributors`, maxNativeZoom: 19, maxZoom: 21, opacity: 0.7, referrerPolicy: "origin" };
      this.tiles = L.tileLayer(url, options).addTo(this.map);
    }
    this.canvas.redraw();
  },

  // The keyboard knows what it has `chosen`; under the mouse that is looked for.
  describe(place, chosen) {
    const point = chosen ?? this.canvas.find(place, ["facility", ...[...this.POINT_ROLES].reverse()]);
    const stop = !point && this.transit.stopAt(place);
    const found = point || (stop ? null : this.hovered?.sl);
    const pointedAt = found?.role === "demand" ? found.row : undefined;
    if (pointedAt !== this.canvas.pointedAt) Object.assign(this.canvas, { pointedAt }).redraw();
    this.tip.hidden = !found && !stop;
    if (this.tip.hidden) return;
    this.tip.textContent = stop || this.about(found).join("\n");
    const size = this.map.getSize();
    this.tip.style.left = `${Math.max(0, Math.min(place.x + 14, size.x - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${Math.min(place.y + 14, size.y - this.tip.offsetHeight)}px`;
  },

  about({ role, row }) {
    const layer = this.layers[role];
    const plan = this.canvas.fittingPlan();
    const facility = this.plan?.facilities[row];
    const lines = layer ? [layer.names?.[row] || (layer.sampled ? layer.noun : `${layer.noun} ${row + 1}`)] : [facility?.name, facility?.address, facility?.detail];
    if (layer?.locked?.includes(row)) lines.push("Locked");
    if (role === "existing") lines.push(...(this.plan?.closed || []).filter((site) => site.row === row).map((site) => site.detail));
    if (role === "demand") lines.push(`Weight ${this.amount(layer.weights[row])}`);
    if (role === "demand" && plan && this.player.atEnd()) {
      const site = plan.facilities[this.player.frame().assignment[row]];
      lines.push(site ? `${this.amount(plan.trips[row] / plan.unitSize)} ${plan.unit} to ${site.name}` : `Unserved. ${plan.reasons[plan.why[row]]}`);
    }
    if (role === "demand" && this.scheme.now === "change") {
      lines.push(["Better off", "No change", "Worse off"][(this.plan ?? this.overlay).changeOf[row] + 1]);
    }
    if (role === "demand" && this.streets.settled()) lines.push(...this.streets.describe(row));
    if (role === "demand" && this.transit.tellsTrips() && row !== this.transit.home) lines.push("Click to see the trip");
    return lines;
  },

  THEMES: {
    light: { land: "#f8f7f3", panel: "#ffffff", ink: "#17242d", faint: "#5f6c76", grid: "rgba(90,100,110,.09)", edge: "#c3cad0", street: "#c9cccb", through: "#b0b0a9", main: "#c2a878",
      water: "#b4d9ec", bank: "#86b9d6", bridge: "#3c4650", point: "#72818c", quiet: "#c2cad0", alert: "#b3261e", accent: "#117699", transit: "#5b3f9e" },
    dark: { land: "#1a2228", panel: "#11181d", ink: "#e6edf1", faint: "#9aa7b0", grid: "rgba(200,210,220,.07)", edge: "#46535c", street: "#39444c", through: "#55616a", main: "#85775a",
      water: "#23495f", bank: "#35657f", bridge: "#d5dde2", point: "#93a1ab", quiet: "#46535c", alert: "#ff8a80", accent: "#4db4d8", transit: "#b9a3f0" },
  },

  // Streamlit sends its theme with every render, and a change of theme is one.
  followTheme() {
    const apply = () => {
      const app = parent.document.querySelector(".stApp");
      const theme = this.THEMES[app && parent.getComputedStyle(app).colorScheme === "dark" ? "dark" : "light"];
      if (theme === this.colours) return;
      const redraw = Boolean(this.colours);
      this.colours = theme;
      for (const [name, value] of Object.entries(theme)) document.body.style.setProperty(`--${name}`, value);
      if (redraw) Object.keys(this.layers).forEach((role) => this.refresh(role));
    };
    apply();
    window.addEventListener("message", apply);
  },
});
