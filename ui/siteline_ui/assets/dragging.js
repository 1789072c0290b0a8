// Carrying a point, a shape or a corner to a new place, by pointer or by keyboard. Geoman cannot: points live on the canvas.
Siteline.dragging = {
  load: null, // what is being carried: how to `show` it at a place, `send` it there, and `restore` it

  start() {
    Siteline.map.getContainer().addEventListener("pointerdown", (event) => this.grab(event), true);
  },

  grab(down) {
    const { map, tools } = Siteline;
    this.putBack();
    if (tools.active !== "move" || down.target.closest(".leaflet-control, .leaflet-marker-icon, .sl-top")) return;
    if (!this.pickUp(tools.at(map.mouseEventToContainerPoint(down)), map.mouseEventToLatLng(down))) return;
    map.dragging.disable();
    const gesture = new AbortController();
    const on = (type, action) => document.addEventListener(type, action, { signal: gesture.signal });
    const end = () => {
      gesture.abort();
      map.dragging.enable();
    };
    on("pointermove", (event) => this.carry(map.mouseEventToLatLng(event)));
    on("pointerup", () => this.putDown());
    on("pointercancel", () => this.putBack());
    for (const type of ["pointerup", "pointercancel"]) on(type, end);
  },

  // Whether it can be carried: a shape must be held first, or the map could not be panned over water.
  pickUp(found, from) {
    const shape = found && Siteline.shapes.of(found);
    if (!found || (shape && shape !== Siteline.tools.held)) return false;
    const ways = !shape ? this.point(found) : found.corner ? this.corner(shape, found.corner) : this.shape(shape, from);
    this.load = { ...ways, found, from, to: from };
    return true;
  },

  carry(to) {
    if (this.load) Object.assign(this.load, { to }).show(to);
  },

  putDown() {
    if (!this.load || this.load.to.equals(this.load.from, 0)) return this.putBack();
    const { send, to } = this.load;
    this.load = null;
    send(to);
  },

  putBack() {
    const { load } = this;
    this.load = null;
    if (load && load.to !== load.from) load.restore();
  },

  // Python's answer to one change may draw a shape anew while the next is being made.
  resume(role) {
    if (this.load?.found.role !== role) return;
    const { found, from, to } = this.load;
    this.load = null;
    if (Siteline.tools.held && this.pickUp(found, from)) this.carry(to);
  },

  point({ role, row }) {
    const { map, tools, canvas, content } = Siteline;
    const pixels = canvas.pixelsOf(role);
    const home = map.unproject([pixels[2 * row], pixels[2 * row + 1]], 0);
    const send = (to) => tools.send({ kind: "move", role, row, shape: tools.pointAt(to) });
    const draw = (to) => {
      const { x, y } = map.project(to, 0);
      pixels.set([x, y], 2 * row);
      canvas.redraw();
    };
    // On a live map, one move at a time is on its way, so that what Python draws keeps up.
    const show = (to) => (content.live && !tools.pending.length ? send(to) : draw(to));
    return { show, send, restore: () => (content.live ? send(home) : draw(home)) };
  },

  shape(shape, from) {
    const { map, tools } = Siteline;
    const show = (to) => {
      const { x, y } = map.latLngToLayerPoint(to).subtract(map.latLngToLayerPoint(from));
      shape.getElement().setAttribute("transform", `translate(${x} ${y})`);
    };
    const send = (to) => {
      const shift = (part) => (part[0].length ? part.map(shift) : [part[0] + to.lng - from.lng, part[1] + to.lat - from.lat]);
      const { type, coordinates } = shape.toGeoJSON(false).geometry;
      tools.release();
      tools.send({ kind: "move", role: shape.sl.role, row: shape.sl.row, shape: { type, coordinates: shift(coordinates) } });
    };
    return { show, send, restore: () => show(from) };
  },

  // The middle of a side becomes a new corner, as it does when Geoman's handle is dragged.
  corner(shape, { ring, index, isNew }) {
    const before = shape.getLatLngs();
    const show = (to) => shape.setLatLngs(this.spliced(before, ring, index, isNew ? 0 : 1, to));
    return { show, send: () => Siteline.tools.sendHeld(), restore: () => shape.setLatLngs(before) };
  },

  // Whether it could be: a line keeps two corners, and a ring three.
  removeCorner(shape, { ring, index, isNew }) {
    if (isNew || this.rings(shape.getLatLngs())[ring].length <= (shape instanceof L.Polygon ? 3 : 2)) return false;
    shape.setLatLngs(this.spliced(shape.getLatLngs(), ring, index, 1));
    Siteline.tools.sendHeld();
    return true;
  },

  // Each corner of a shape, and after it the middle of the side to the next.
  corners(shape) {
    return this.rings(shape.getLatLngs?.() ?? []).flatMap((places, ring) => places.flatMap((place, index) => {
      const next = places[index + 1] ?? (shape instanceof L.Polygon && places[0]);
      const side = next ? [{ ring, index: index + 1, isNew: true, place: L.latLngBounds(place, next).getCenter() }] : [];
      return [{ ring, index, place }, ...side].map((corner) => ({ ...shape.sl, corner }));
    }));
  },

  // Leaflet nests a shape's rings one, two or three deep.
  rings(nested) {
    return Array.isArray(nested[0]) ? nested.flatMap((part) => this.rings(part)) : [nested];
  },

  spliced(nested, ring, ...change) {
    const changed = this.rings(nested)[ring];
    const copy = (part) => (part === changed ? part.toSpliced(...change) : Array.isArray(part) ? part.map(copy) : part);
    return copy(nested);
  },
};
