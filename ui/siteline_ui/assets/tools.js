// What each tool does to the scenario. An edit shows at once, and is sent again until Python acknowledges it.
Siteline.tools = {
  mount: Math.random().toString(36).slice(2),
  pending: [],
  count: 0,
  offered: [],
  active: "pan",
  values: {},
  // In the order of the toolbar. One that adds to a layer is named for the layer's role, unless it gives a `role`.
  ALL: {
    pan: { label: "Look", icon: "M4 2l9 6-4 1-2 4z" },
    demand: { group: "Add", label: "Add demand", icon: "M8 5a3 3 0 1 0 .01 0", ask: "weight", help: "Click where people are." },
    existing: { group: "Add", label: "Add an existing facility", icon: "M3 3h10v10H3z", help: "Click where one stands today." },
    candidates: { group: "Add", label: "Add a candidate site", icon: "M8 2l6 6-6 6-6-6z", help: "Click a place that may be built on." },
    competitors: { group: "Add", label: "Add a competitor", icon: "M8 2l6 11H2z", help: "Click where someone else's facility stands." },
    river: { group: "Add", label: "Add a river", icon: "M1 10c4-8 8 6 14-4", role: "obstacles", draw: "Line", ask: "width",
      help: "Click along it, and on the last point again to finish." },
    obstacles: { group: "Add", label: "Add a lake or mountain", icon: "M3 5l6-3 5 5-3 7-7-2z", draw: "Polygon",
      help: "Click round it, and on the first point to finish." },
    bridges: { group: "Add", label: "Add a bridge", icon: "M1 6h14M2 12c2-6 10-6 12 0", draw: "Line", help: "Click one bank, then the other." },
    no_build: { group: "Add", label: "Add a no-build zone", icon: "M8 2a6 6 0 1 0 .01 0M4 12l8-8", draw: "Polygon",
      help: "Click round it, and on the first point to finish." },
    starts: { group: "Add", label: "Add a starting centre", icon: "M8 4a4 4 0 1 0 .01 0M8 1v14M1 8h14", help: "Click where the search should begin." },
    area: { group: "Add", label: "Add a study area", icon: "M2 2h12v12H2zM6 2v12M10 2v12M2 6h12M2 10h12", draw: "Polygon",
      help: "Click round it, and on the first point to finish." },
    hazards: { group: "Add", label: "Add a fault", icon: "M1 12l4-7 4 5 6-7", draw: "Line", help: "Click along it, and on the last point again to finish." },
    block: { group: "Block", label: "Block a bridge", icon: "M1 5h14M1 11h14M5 3l6 10M11 3L5 13", help: "Click it. Another click opens it again." },
    closures: { group: "Block", label: "Block an area", icon: "M8 2l7 12H1zM8 6v4M8 12v.01", draw: "Polygon",
      help: "Click round a flood or road works, and on the first point to finish. No street or bridge inside can be used." },
    move: { group: "Edit", label: "Drag or reshape", icon: "M8 1v14M1 8h14M6 3l2-2 2 2M6 13l2 2 2-2M3 6L1 8l2 2M13 6l2 2-2 2",
      help: "Drag a point or a facility. Click a shape, then drag it or its corners." },
    lock: { group: "Edit", label: "Lock a facility", icon: "M3 8h10v6H3zM5 8V5a3 3 0 0 1 6 0v3",
      help: "Click one that must stay open where it is. Another click frees it." },
    delete: { group: "Edit", label: "Delete", icon: "M2 4h12M6 4V2h4v2M4 4l1 10h6l1-10", help: "Click a point or a shape." },
  },

  start() {
    const { map } = Siteline;
    Siteline.toolbar.start();
    Siteline.dragging.start();
    map.on("click", ({ containerPoint, latlng, found }) => this.use(found ?? this.at(containerPoint), latlng));
    map.on("pm:create", ({ layer }) => this.created(layer));
    map.on("pm:drawstart", ({ workingLayer }) => workingLayer.on("pm:vertexadded", () => {
      if (this.active === "bridges" && workingLayer.getLatLngs().length === 2) setTimeout(() => this.created(workingLayer));
    }));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.escape());
  },

  // The page says which tools apply, and that changes with the scenario and the question. The first is in hand at the start.
  offer(names) {
    if (names.join() === this.offered.join()) return;
    const stays = this.offered.length && names.includes(this.active);
    this.offered = names;
    Siteline.toolbar.build();
    if (!stays) this.choose(names[0]);
  },

  choose(name) {
    const { map } = Siteline;
    const { draw } = this.ALL[name];
    this.active = name;
    Siteline.dragging.putBack();
    this.release();
    map.pm.disableDraw();
    map.doubleClickZoom[name === "pan" ? "enable" : "disable"]();
    map.getContainer().dataset.tool = name;
    if (draw) map.pm.enableDraw(draw, { snappable: false, tooltips: false });
    Siteline.toolbar.showChoice();
    Siteline.keyboard.startOver();
  },

  // Each press ends one thing, the latest first.
  escape() {
    if (Siteline.dragging.load) Siteline.dragging.putBack();
    else if (this.held) this.choose(this.active);
    else if (this.active !== this.offered[0]) this.choose(this.offered[0]);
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

  // The roles of the points and of the shapes that the tool in hand can point at, the topmost first.
  reach() {
    const { content, layers } = Siteline;
    const [points, shapes] = [Siteline.POINT_ROLES, Siteline.SHAPE_ROLES].map((roles) => [...roles].reverse());
    if (this.active === "block") return { points: [], shapes: ["bridges"] };
    if (this.active === "lock") return { points: ["existing"], shapes: [] };
    if (this.active !== "move" && this.active !== "delete") return { points: ["facility", ...points], shapes };
    const facilities = this.active === "move" && content.draggable ? ["facility"] : [];
    return {
      points: [...facilities, ...points.filter((role) => !layers[role].sampled && !content.heat)],
      shapes: shapes.filter((role) => role !== "left_out" && (content.editable?.includes(role) ?? true)),
    };
  },

  // What the tool would act on at a place on the screen: its role and its row.
  at(place) {
    const { points, shapes } = this.reach();
    const found = Siteline.canvas.find(place, points) || Siteline.shapes.at(place, shapes);
    return found || (this.active === "block" ? this.bridgeNear(place) : null);
  },

  // A bridge is too thin to hit, so the nearest one within reach counts.
  bridgeNear(place) {
    const away = (shape) => Siteline.map.latLngToContainerPoint(Siteline.shapes.middle(shape).reverse()).distanceTo(place);
    const [nearest] = Siteline.shapes.groups.bridges.getLayers().sort((a, b) => away(a) - away(b));
    return nearest && away(nearest) < 20 ? nearest.sl : null;
  },

  use(found, place) {
    if (Siteline.POINT_ROLES.includes(this.active)) return this.add(this.pointAt(place));
    if (!found) return this.release();
    const { role, row } = found;
    if (this.active === "block" || this.active === "lock") this.send({ kind: this.active, role, row }, true);
    if (this.active === "delete") this.send({ kind: "delete", role, row });
    if (this.active === "move") this.hold(Siteline.shapes.of(found));
  },

  // A shape that is held has handles on its corners, and can be dragged.
  hold(shape) {
    if (this.held === shape) return;
    this.release();
    if (!shape) return;
    if (!Siteline.layers[shape.sl.role].exact || shape instanceof L.LayerGroup) {
      return Siteline.toolbar.explain("This shape is too detailed to change here. It can be deleted.");
    }
    this.held = shape;
    shape.off("pm:edit").on("pm:edit", () => this.sendHeld());
    if (shape.sl.type !== "Point") shape.pm.enable({ snappable: false, limitMarkersToCount: 60, removeLayerBelowMinVertexCount: false });
  },

  release() {
    this.held?.pm.disable();
    this.held = null;
  },

  sendHeld() {
    const { role, row } = this.held.sl;
    this.send({ kind: "move", role, row, shape: this.held.toGeoJSON(false).geometry }, true);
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
    if (kind === "block" || kind === "lock") return;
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
    const again = this.reshaped && Siteline.shapes.of(this.reshaped);
    if (again) this.hold(again);
    Siteline.dragging.resume(role);
  },
};
