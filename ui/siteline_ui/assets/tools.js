// Drawing, moving and deleting. An edit shows at once, and is sent again until Python acknowledges it.
Siteline.tools = {
  mount: Math.random().toString(36).slice(2),
  pending: [],
  count: 0,
  active: "pan",
  values: {},
  ALL: {
    pan: { label: "Look", icon: "M4 2l9 6-4 1-2 4z" },
    demand: { label: "Demand", icon: "M8 5a3 3 0 1 0 .01 0", ask: "weight", help: "Click to add a demand point." },
    river: { label: "River", icon: "M1 10c4-8 8 6 14-4", role: "obstacles", draw: "Line", ask: "width",
      help: "Click along the river; click the last point again to finish." },
    obstacles: { label: "Obstacle", icon: "M3 5l6-3 5 5-3 7-7-2z", draw: "Polygon",
      help: "Click round the obstacle; click the first point to finish." },
    bridges: { label: "Bridge", icon: "M1 6h14M2 12c2-6 10-6 12 0", draw: "Line", help: "Click one bank, then the other." },
    starts: { label: "Start", icon: "M8 4a4 4 0 1 0 .01 0M8 1v14M1 8h14", help: "Click to add a starting centre." },
    existing: { label: "Existing", icon: "M3 3h10v10H3z", help: "Click to add a facility that is there already." },
    lock: { label: "Lock", icon: "M3 8h10v6H3zM5 8V5a3 3 0 0 1 6 0v3", help: "Click an existing facility to keep it from closing or moving, or to free it." },
    candidates: { label: "Candidate", icon: "M8 2l6 6-6 6-6-6z", help: "Click to add a site that may be built on." },
    competitors: { label: "Competitor", icon: "M8 2l6 11H2z", help: "Click to add someone else's facility, for market share." },
    no_build: { label: "No-build", icon: "M8 2a6 6 0 1 0 .01 0M4 12l8-8", draw: "Polygon",
      help: "Click round the zone; click the first point to finish." },
    close: { label: "Close", icon: "M1 5h14M1 11h14M5 3l6 10M11 3L5 13", help: "Click a bridge to close it, or to open it again." },
    closures: { label: "Closure", icon: "M8 2l7 12H1zM8 6v4M8 12v.01", draw: "Polygon",
      help: "Click round a flood or road works; click the first point to finish. Streets and crossings inside are shut." },
    area: { label: "Area", icon: "M2 2h12v12H2zM6 2v12M10 2v12M2 6h12M2 10h12", draw: "Polygon",
      help: "Click round the study area; click the first point to finish." },
    hazards: { label: "Fault", icon: "M1 12l4-7 4 5 6-7", draw: "Line", help: "Click along the fault; click the last point again to finish." },
    move: { label: "Move", icon: "M8 1v14M1 8h14M6 3l2-2 2 2M6 13l2 2 2-2M3 6L1 8l2 2M13 6l2 2-2 2",
      help: "Drag a point or a facility. Click a shape, then drag it or its corners." },
    delete: { label: "Delete", icon: "M2 4h12M6 4V2h4v2M4 4l1 10h6l1-10", help: "Click a point or a shape to delete it." },
  },

  start(names) {
    const { map, element } = Siteline;
    const bar = Siteline.control("topleft", "sl-tools");
    this.buttons = names.map((name) => {
      const { label, icon } = this.ALL[name];
      return Object.assign(Siteline.button(bar, label, icon, () => this.choose(name), true), { name });
    });
    bar.hidden = names.length === 1;
    this.help = element("div", "sl-help", map.getContainer());
    L.DomEvent.disableClickPropagation(this.help);
    map.on("click", (event) => this.clickMap(event));
    map.on("pm:create", ({ layer }) => this.created(layer));
    map.on("pm:drawstart", ({ workingLayer }) => workingLayer.on("pm:vertexadded", () => {
      if (this.active === "bridges" && workingLayer.getLatLngs().length === 2) setTimeout(() => this.created(workingLayer));
    }));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.choose(names[0]));
    map.getContainer().addEventListener("pointerdown", (event) => this.grab(event), true);
    this.choose(names[0]);
  },

  choose(name) {
    const { map, element } = Siteline;
    const tool = this.ALL[name];
    this.active = name;
    this.release();
    map.pm.disableDraw();
    map.doubleClickZoom[name === "pan" ? "enable" : "disable"]();
    map.getContainer().dataset.tool = name;
    for (const button of this.buttons) button.setAttribute("aria-pressed", button.name === name);
    this.help.hidden = !tool.help || this.buttons.length === 1;
    this.help.replaceChildren(tool.help || "");
    if (tool.ask) {
      const unit = Siteline.content.planar ? "Width" : "Width (m)";
      const input = element("input", "", element("label", "", this.help, tool.ask === "weight" ? "Weight" : unit));
      this.values[tool.ask] ??= Siteline.content.defaults[tool.ask];
      Object.assign(input, { type: "number", min: 0, step: "any", value: this.values[tool.ask] });
      input.addEventListener("input", () => (this.values[tool.ask] = input.valueAsNumber));
    }
    if (tool.draw) map.pm.enableDraw(tool.draw, { snappable: false, tooltips: false });
  },

  add(shape) {
    const { role, ask } = this.ALL[this.active];
    this.send({ kind: "add", role: role || this.active, shape, ...(ask && { [ask]: this.values[ask] }) });
  },

  created(layer) {
    const shape = layer.toGeoJSON(false).geometry;
    layer.remove();
    this.add(shape);
    setTimeout(() => this.choose(this.active));
  },

  pointAt({ lng, lat }) {
    return { type: "Point", coordinates: [lng, lat] };
  },

  findPoint(place, extra = []) {
    const roles = [...Siteline.POINT_ROLES].reverse().filter((role) => !Siteline.layers[role].sampled && !Siteline.content.heat);
    return Siteline.canvas.find(place, [...extra, ...roles]);
  },

  clickMap(event) {
    if (Siteline.POINT_ROLES.includes(this.active)) return this.add(this.pointAt(event.latlng));
    if (this.active === "close") return this.closeNear(event.containerPoint);
    const existing = this.active === "lock" && Siteline.canvas.find(event.containerPoint, ["existing"]);
    if (existing) return this.send({ kind: "lock", role: "existing", row: existing.row }, true);
    const found = this.active === "delete" && this.findPoint(event.containerPoint);
    if (found) this.send({ kind: "delete", role: found.role, row: found.row });
    this.release();
  },

  // A bridge is too thin to hit, so the nearest one within reach counts.
  closeNear(place) {
    const away = (shape) => Math.min(
      Siteline.hovered === shape ? 0 : Infinity,
      Siteline.map.latLngToContainerPoint(Siteline.shapes.middle(shape).reverse()).distanceTo(place));
    const [nearest] = Siteline.shapes.groups.bridges.getLayers().sort((a, b) => away(a) - away(b));
    if (nearest && away(nearest) < 20) this.send({ kind: "close", role: "bridges", row: nearest.sl.row }, true);
  },

  clickShape(shape, event) {
    const { role, row, type } = shape.sl;
    if (role === "left_out" || Siteline.content.editable?.includes(role) === false) return;
    if (!["move", "delete"].includes(this.active) || this.findPoint(event.containerPoint)) return;
    L.DomEvent.stopPropagation(event);
    if (this.active === "delete") return this.send({ kind: "delete", role, row });
    if (this.held === shape) return;
    this.release();
    if (!Siteline.layers[role].exact || shape instanceof L.LayerGroup) {
      return this.help.replaceChildren("This shape is too detailed to change here. It can be deleted.");
    }
    this.held = shape;
    const changed = () => this.send({ kind: "move", role, row, shape: shape.toGeoJSON(false).geometry }, true);
    shape.off("pm:edit").on("pm:edit", changed);
    if (type !== "Point") shape.pm.enable({ snappable: false, limitMarkersToCount: 60, removeLayerBelowMinVertexCount: false });
  },

  release() {
    this.held?.pm.disable();
    this.held = null;
  },

  // Dragging points and whole shapes is ours, because points live on the canvas.
  grab(down) {
    const { map } = Siteline;
    if (this.active !== "move" || down.target.closest(".leaflet-control, .leaflet-marker-icon")) return;
    const from = map.mouseEventToContainerPoint(down);
    const point = this.findPoint(from, Siteline.content.draggable ? ["facility"] : []);
    const shape = !point && this.held && down.target === this.held.getElement() && this.held;
    if (!point && !shape) return;
    map.dragging.disable();
    let to = from;
    const drag = (event) => {
      to = map.mouseEventToContainerPoint(event);
      if (shape) return shape.getElement().setAttribute("transform", `translate(${to.x - from.x} ${to.y - from.y})`);
      const { x, y } = map.project(map.containerPointToLatLng(to), 0);
      point.pixels.set([x, y], 2 * point.row);
      if (Siteline.content.live) this.follow(point, map.containerPointToLatLng(to));
      Siteline.canvas.redraw();
    };
    document.addEventListener("pointermove", drag);
    document.addEventListener("pointerup", () => {
      document.removeEventListener("pointermove", drag);
      map.dragging.enable();
      if (to.equals(from)) return;
      const [start, end] = [from, to].map((place) => map.containerPointToLatLng(place));
      if (point) return this.send({ kind: "move", role: point.role, row: point.row, shape: this.pointAt(end) });
      const shift = (part) => part[0].length ? part.map(shift) : [part[0] + end.lng - start.lng, part[1] + end.lat - start.lat];
      const { type, coordinates } = shape.toGeoJSON(false).geometry;
      this.release();
      this.send({ kind: "move", role: shape.sl.role, row: shape.sl.row, shape: { type, coordinates: shift(coordinates) } });
    }, { once: true });
  },

  // During a drag, one move at a time is on its way, so that what Python draws keeps up.
  follow({ role, row }, place) {
    if (!this.pending.length) this.send({ kind: "move", role, row, shape: this.pointAt(place) });
  },

  send(edit, alreadyShown) {
    this.pending.push({ ...edit, number: ++this.count });
    this.reshaped = alreadyShown && this.held?.sl;
    if (!alreadyShown && Siteline.layers[edit.role]) {
      this.apply(edit);
      Siteline.refresh(edit.role);
    }
    Siteline.report();
  },

  // The same change that Python will make.
  apply({ kind, role, row, shape, weight, width }) {
    if (kind === "close" || kind === "lock") return;
    const layer = Siteline.layers[role];
    const at = kind === "add" ? Math.max(layer.xy.length / 2, layer.shapes?.length || 0) : row;
    const splice = (list, size, ...items) => list?.splice(at * size, kind === "add" ? 0 : size, ...(shape ? items : []));
    layer.id = "edited";
    if (Siteline.POINT_ROLES.includes(role)) splice(layer.xy, 2, ...(shape?.coordinates || []));
    else layer.shapes ||= [];
    splice(layer.shapes, 1, shape);
    if (kind === "move") return;
    splice(layer.weights, 1, weight);
    splice(layer.widths, 1, width);
    splice(layer.names, 1, "");
  },

  // After Python's answer has redrawn a layer, the shape that was being changed gets its handles back.
  resume(role) {
    if (this.held?.sl.role !== role) return;
    this.release();
    const again = this.reshaped && Siteline.shapes.groups[role].getLayers()[this.reshaped.row];
    if (again) this.clickShape(again, { containerPoint: L.point(-99, -99) });
  },
};
