// Lines and polygons, as Leaflet layers: water, bridges, zones and demand regions.
Siteline.shapes = {
  groups: {},
  regionColours: [],

  start() {
    this.renderers = {};
    ["areas", "demand", ...Siteline.SHAPE_ROLES].forEach((role, order) => {
      Siteline.map.createPane(role).style.zIndex = 300 + order;
      const Renderer = ["demand", "areas"].includes(role) ? L.canvas : L.svg;
      this.renderers[role] = Renderer({ pane: role, padding: 0.5 });
      this.groups[role] = L.featureGroup().addTo(Siteline.map);
    });
    Siteline.map.on("zoomend", () => this.restyle());
  },

  show(role) {
    const layer = Siteline.layers[role];
    this.groups[role].clearLayers();
    if (role === "demand") this.regionColours = [];
    (layer.shapes || []).forEach((geometry, row) => {
      if (role === "demand" && geometry.type.endsWith("Point")) return;
      const options = { renderer: this.renderers[role], pane: role, interactive: role !== "demand", className: `sl-${role}` };
      const shape = L.GeoJSON.geometryToLayer(geometry, {
        ...options,
        coordsToLatLng: ([x, y]) => Siteline.latLng(x, y),
        pointToLayer: (_, place) => L.circleMarker(place, { ...options, radius: 4 }),
      });
      shape.sl = { role, row, type: geometry.type };
      shape.on("mouseover", () => (Siteline.hovered = shape));
      shape.on("mouseout", () => (Siteline.hovered = null));
      this.groups[role].addLayer(shape);
    });
    this.restyle([role]);
  },

  restyle(roles = Siteline.SHAPE_ROLES) {
    const pixels = Siteline.pixelsPerUnit();
    for (const role of roles) this.groups[role].eachLayer((shape) => shape.setStyle(this.style(shape.sl, pixels)));
  },

  style({ role, row, type }, pixels) {
    const css = Siteline.css;
    const wide = (least) => Math.max(least, (Siteline.layers[role].widths?.[row] || 0) * pixels);
    const line = type.endsWith("LineString");
    const { colour, width, dashes, fill, opacity } = Siteline.content.looks[role];
    if (colour) return { color: css(colour), weight: width, dashArray: dashes || null, fillColor: css(fill || colour), fillOpacity: opacity, ...(opacity ? {} : { fill: false }) };
    if (role === "demand") return { color: css("edge"), weight: 0.6, stroke: !Siteline.content.heat, fillColor: css("point"), fillOpacity: 0.07 };
    if (role === "bridges") return { color: css(Siteline.layers.bridges.blocked?.includes(row) ? "alert" : "bridge"), weight: line ? wide(4) : 2, lineCap: "butt", fillOpacity: 1 };
    if (line) return { color: css("water"), weight: wide(3), lineCap: "butt" };
    return { color: css("bank"), weight: 0.8, fillColor: css("water"), fillOpacity: 1 };
  },

  // The shape of a row. A point has none, even if it stands for a region.
  of({ role, row }) {
    return Siteline.SHAPE_ROLES.includes(role) ? this.groups[role].getLayers()[row] : undefined;
  },

  // The role and the row of the topmost shape at a place on the screen, among these roles.
  at({ x, y }, roles) {
    const { left, top } = Siteline.map.getContainer().getBoundingClientRect();
    const under = document.elementsFromPoint(left + x, top + y);
    const isUnder = (shape) => shape.getLayers?.().some(isUnder) ?? under.includes(shape.getElement());
    return roles.map((role) => this.groups[role].getLayers().findLast(isUnder)).find(Boolean)?.sl;
  },

  middle(shape) {
    const { lng, lat } = shape.getLatLng?.() || shape.getBounds().getCenter();
    return [lng, lat];
  },

  // `colourOf(row)` gives a region's colour, or null for none.
  colourRegions(colourOf, strength) {
    this.groups.demand.eachLayer((shape) => {
      const colour = colourOf(shape.sl.row);
      const fillOpacity = colour ? strength(shape.sl.row) : 0.07;
      if (this.regionColours[shape.sl.row] === colour && shape.options.fillOpacity === fillOpacity) return;
      this.regionColours[shape.sl.row] = colour;
      shape.setStyle({ color: colour || Siteline.css("edge"), opacity: 0.6, fillColor: colour || Siteline.css("point"), fillOpacity });
    });
  },
};
