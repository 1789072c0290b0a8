// The map by keyboard: a crosshair stands in for the pointer, and Enter for a click.
Siteline.keyboard = {
  STEP: 7, // pixels; at this spacing the crosshair cannot step over the smallest thing that it points at, a stop
  PAN: 80, // pixels, as Leaflet's own keys have it
  EDGE: 24, // nearer to the map's edge than this, the map moves instead of the crosshair
  ARROWS: { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] },
  ZOOMS: { "+": 1, "=": 1, "-": -1, _: -1 },
  place: null, // of the crosshair, in pixels on the screen
  chosen: null, // what N or L led to. Enter acts on it even if something else lies on top

  start() {
    const { map, element } = Siteline;
    const container = map.getContainer();
    map.keyboard.disable();
    this.crosshair = element("div", "sl-crosshair", container);
    this.hint = Object.assign(element("div", "sl-hint", Siteline.top), { id: "keys" });
    Siteline.toolbar.place(this.hint);
    this.spoken = Object.assign(element("div", "sl-spoken", container), { role: "status" });
    // As an application, it gets the arrow keys that a screen reader would otherwise keep.
    Object.assign(container, { role: "application", tabIndex: 0 });
    container.setAttribute("aria-describedby", this.hint.id);
    container.addEventListener("keydown", (event) => event.target === container && this.press(event));
    container.addEventListener("focus", () => this.show(container.matches(":focus-visible")));
    container.addEventListener("pointerdown", () => this.show(false), true);
    container.addEventListener("blur", () => {
      if (this.isShown) Siteline.dragging.putBack();
      this.show(false);
    });
    this.startOver();
  },

  takeFocus(byKeyboard) {
    Siteline.map.getContainer().focus({ preventScroll: true });
    this.show(byKeyboard);
  },

  show(isShown) {
    const { map } = Siteline;
    if (isShown === Boolean(this.isShown)) return;
    this.isShown = isShown;
    this.chosen = Siteline.hovered = null;
    map.getContainer().classList.toggle("sl-by-keyboard", isShown);
    if (!isShown) return map.fire("mouseout");
    this.showHint();
    // It starts on the place that a table has led to, or where it last was, or in the middle.
    const isInView = (place) => place && L.bounds([0, 0], map.getSize()).contains(place);
    const start = [Siteline.focus.spot(Siteline.canvas.view()), this.place].map((place) => L.point(place)).find(isInView);
    this.moveTo(start ?? map.getSize().divideBy(2).round());
  },

  startOver() {
    this.chosen = this.visited = null;
    this.showHint();
  },

  showHint() {
    const { tools, dragging, transit, element } = Siteline;
    const { draw, label } = tools.ALL[tools.active];
    const moving = { Arrows: "move", "+ −": "zoom" };
    const finding = { ...moving, N: "next place", L: "next layer" };
    let keys = { ...finding, Enter: label.split(" ")[0].toLowerCase(), Esc: "end" };
    if (dragging.load) keys = { ...moving, Enter: "put down", Esc: "put back" };
    else if (tools.held) keys = { ...moving, N: "next corner", Enter: "pick up", Delete: "remove the corner", Esc: "let go" };
    else if (tools.active === "move") keys.Enter = "pick up";
    else if (tools.active === "bridges") keys = { ...moving, Enter: "set an end", Esc: "give up" };
    else if (draw) keys = { ...moving, Enter: "set a corner", "Enter twice": "finish", Esc: "give up" };
    else if (tools.active === "pan") keys = transit.tellsTrips() ? { ...finding, Enter: "show the trip" } : finding;
    this.hint.replaceChildren();
    for (const [key, effect] of Object.entries(keys)) {
      const pair = element("span", "", this.hint);
      element("kbd", "", pair, key);
      pair.append(` ${effect} `);
    }
  },

  press(event) {
    const action = !event.ctrlKey && !event.metaKey && !event.altKey && this.actionOf(event);
    if (!action) return;
    event.preventDefault();
    this.show(true);
    action();
    setTimeout(() => this.showHint()); // after the tools, too, have heard of an Escape
  },

  actionOf({ key, shiftKey, repeat }) {
    const arrow = this.ARROWS[key] && L.point(this.ARROWS[key]);
    if (arrow && shiftKey) return () => this.pan(arrow.multiplyBy(this.PAN));
    if (arrow) return () => this.moveTo(this.place.add(arrow.multiplyBy(this.STEP * (repeat ? 3 : 1))));
    if (key in this.ZOOMS) return () => this.zoom(this.ZOOMS[key]);
    if (key === "Enter" || key === " ") return () => repeat || this.enter();
    if (key === "Delete" || key === "Backspace") return Siteline.tools.held && (() => this.removeCorner());
    if (key === "Escape") return this.isShown && (() => this.escape());
    return /^[nl]$/i.test(key) && (() => this.visit(shiftKey ? -1 : 1, /l/i.test(key)));
  },

  pan(offset) {
    Siteline.map.panBy(offset, { animate: false });
    this.moveTo(this.place);
  },

  zoom(steps) {
    const { map } = Siteline;
    const at = this.latLng();
    map.setZoomAround(at, map.getZoom() + steps, { animate: false });
    this.moveTo(this.onScreen(at), this.chosen);
  },

  latLng() {
    return Siteline.map.containerPointToLatLng(this.place);
  },

  // Leaflet's own conversion rounds to whole pixels, which would shift a point that is put on another.
  onScreen(latLng) {
    const { x, y } = Siteline.map.project(latLng, 0);
    const view = Siteline.canvas.view();
    return L.point(view.x(x), view.y(y));
  },

  moveTo(wanted, chosen = null) {
    const { map } = Siteline;
    const size = map.getSize();
    const within = (value, most) => Math.max(this.EDGE, Math.min(most - this.EDGE, value));
    const beyond = wanted.subtract([within(wanted.x, size.x), within(wanted.y, size.y)]).round();
    if (beyond.x || beyond.y) map.panBy(beyond, { animate: false });
    [this.place, this.chosen] = [wanted.subtract(beyond), chosen];
    L.DomUtil.setPosition(this.crosshair, this.place);
    Siteline.dragging.carry(this.latLng());
    const found = this.found();
    this.fire("mousemove", found);
    const { lat, lng } = this.latLng();
    const where = Siteline.content.planar ? `x ${Siteline.amount(lng)}, y ${Siteline.amount(lat)}` : `Latitude ${lat.toFixed(4)}, longitude ${lng.toFixed(4)}`;
    const corner = found?.corner && (found.corner.isNew ? "Middle of a side" : `Corner ${found.corner.index + 1}`);
    this.say(corner || (Siteline.tip.hidden ? where : Siteline.tip.textContent));
  },

  // Whatever listens to the mouse hears the crosshair in the same way, Geoman's drawing too.
  fire(type, found) {
    const latlng = this.latLng();
    Siteline.map.fire(type, { latlng, containerPoint: this.place, layerPoint: Siteline.map.latLngToLayerPoint(latlng), found });
  },

  say(text) {
    this.spoken.textContent = text;
  },

  found() {
    const { tools, dragging } = Siteline;
    const isHere = ({ corner }) => this.onScreen(corner.place).distanceTo(this.place) < this.STEP;
    return this.chosen ?? ((tools.held && dragging.corners(tools.held).find(isHere)) || tools.at(this.place));
  },

  // All that the tool can point at. New facilities are what a visitor came for, and the demand's many rows come last.
  route() {
    const { tools, layers, plan } = Siteline;
    if (tools.held) return [tools.held.sl, ...Siteline.dragging.corners(tools.held)];
    const { points, shapes } = tools.reach();
    const count = (role) => (points.includes(role) ? Siteline.canvas.pixelsOf(role).length / 2 : layers[role]?.shapes?.length ?? 0);
    const rank = ({ role, row }) => (role === "demand" ? 2 : role === "facility" && !plan.facilities[row]?.existing ? 0 : 1);
    const rows = (role) => Array.from({ length: count(role) }, (_, row) => ({ role, row }));
    return [...points, ...shapes].flatMap(rows).sort((a, b) => rank(a) - rank(b));
  },

  visit(step, byLayer) {
    if (Siteline.dragging.load) return;
    const route = this.route();
    if (!route.length) return this.say("There is nothing here for this tool.");
    const after = (index) => (index + step + route.length) % route.length;
    const last = this.visited === null ? null : Math.min(this.visited, route.length - 1);
    let next = after(last ?? (step > 0 ? -1 : 0));
    while (byLayer && last !== null && next !== last && route[next].role === route[last].role) next = after(next);
    this.visited = next;
    this.moveTo(this.onScreen(this.placeOf(route[next])), route[next]);
  },

  placeOf(found) {
    const shape = Siteline.shapes.of(found);
    if (shape) return found.corner?.place ?? L.latLng(Siteline.shapes.middle(shape).reverse());
    const pixels = Siteline.canvas.pixelsOf(found.role);
    return Siteline.map.unproject([pixels[2 * found.row], pixels[2 * found.row + 1]], 0);
  },

  enter() {
    const { tools, dragging } = Siteline;
    const [found, edits, held] = [this.found(), tools.count, tools.held];
    if (dragging.load) dragging.putDown();
    else if (tools.active === "move" && dragging.pickUp(found, this.latLng())) this.say("Picked up. Move it with the arrows, and press Enter.");
    else this.fire("click", found);
    if (tools.ALL[tools.active].draw) this.say("Corner set.");
    if (tools.held !== held) this.visited = tools.held ? 0 : null; // the route is now that of its corners, or no longer
    if (tools.held && tools.held !== held) this.say("Selected. Enter picks it up, and N goes to its corners.");
    if (tools.count === edits) return;
    this.say(`${tools.ALL[tools.active].label}: done.`);
    if (tools.active !== "delete" && !found?.corner) return;
    // The rows after it have moved up, so the number that was chosen is now another's.
    this.chosen = null;
    if (tools.active === "delete") this.visited = this.visited ? this.visited - 1 : null;
    Siteline.tip.hidden = true;
  },

  // The tools hear the same key next, and put back what is being carried.
  escape() {
    const { load } = Siteline.dragging;
    if (load) this.moveTo(this.onScreen(load.from), load.found);
    else Siteline.transit.choose(null);
  },

  removeCorner() {
    const corner = !Siteline.dragging.load && this.found()?.corner;
    const isRemoved = corner && Siteline.dragging.removeCorner(Siteline.tools.held, corner);
    if (isRemoved) this.chosen = null;
    this.say(isRemoved ? "Corner removed." : "There is no corner here that the shape can do without.");
  },
};
