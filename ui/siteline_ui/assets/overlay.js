// What a page lays over the map: catchments, lines, labels, and gains and losses of its own for the demand.
Siteline.overlay = {
  show() {
    const { overlay, leeway } = Siteline.content;
    if (leeway?.id !== this.room?.id) this.room = leeway && { ...leeway, parts: leeway.parts.map((part) => ({ ...part, ...Siteline.streets.opened(part) })) };
    this.changeOf = overlay?.changeOf && Siteline.unpack(overlay.changeOf, Int8Array);
  },

  // An overlay may belong to one scheme of colours.
  shown() {
    const overlay = Siteline.content.overlay || {};
    return overlay.scheme && overlay.scheme !== Siteline.scheme.now ? {} : overlay;
  },

  // Where the colours mean something else, catchments are only outlined.
  areas() {
    const { content, scheme, shapes } = Siteline;
    const key = [content.areas?.id, scheme.now, Siteline.css("ink")].join();
    if (key === this.areasKey) return;
    this.areasKey = key;
    shapes.groups.areas.clearLayers();
    (content.areas?.shapes || []).forEach((geometry, site) => geometry.coordinates.length && L.GeoJSON.geometryToLayer(geometry, {
      renderer: shapes.renderers.areas, interactive: false, color: scheme.ofSite(site), weight: 1, opacity: 0.5,
      fillOpacity: scheme.now === "catchment" ? 0.17 : 0, coordsToLatLng: ([x, y]) => Siteline.latLng(x, y),
    }).addTo(shapes.groups.areas));
  },

  trace(pen, view, pixels, first = 0, end = pixels.length / 2) {
    for (let i = first; i < end; i++) pen[i > first ? "lineTo" : "moveTo"](view.x(pixels[2 * i]), view.y(pixels[2 * i + 1]));
  },

  lines(pen, view) {
    const { lines = [], rings = [] } = this.shown();
    for (const { xy, colour, width, dash } of lines) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      pen.setLineDash(dash);
      pen.beginPath();
      this.trace(pen, view, Siteline.project(xy));
      pen.stroke();
    }
    pen.setLineDash([]);
    const pixels = Siteline.project(rings);
    for (let i = 0; i < pixels.length; i += 2) pen.stroke(new Path2D(`M${view.x(pixels[i]) - 4} ${view.y(pixels[i + 1])}a4 4 0 1 0 0-.01`));
    Siteline.transit.drawTrip(pen, view);
  },

  leeway(pen, view) {
    if (!this.room || !Siteline.player.atEnd()) return;
    for (const { pixels, ends, site, filled, points } of this.room.parts) {
      const places = Siteline.project(points);
      pen.beginPath();
      ends.forEach((end, line) => this.trace(pen, view, pixels, line ? ends[line - 1] : 0, end));
      for (let i = 0; i < places.length; i += 2) pen.roundRect(view.x(places[i]) - 9, view.y(places[i + 1]) - 9, 18, 18, 9);
      Object.assign(pen, { fillStyle: Siteline.scheme.ofSite(site, "faint"), globalAlpha: 0.4 });
      if (filled || places.length) pen.fill("evenodd");
      pen.globalAlpha = 1;
      for (const [strokeStyle, lineWidth] of [[Siteline.css("ink"), filled ? 2.4 : 4.5], [Siteline.scheme.ofSite(site, "faint"), filled ? 1.2 : 3]]) {
        Object.assign(pen, { strokeStyle, lineWidth }).stroke();
      }
    }
  },

  labels(pen, view) {
    Object.assign(pen, { font: "600 13px sans-serif", textAlign: "center", textBaseline: "middle", lineWidth: 1 });
    const blocked = Siteline.shapes.groups.bridges.getLayers().filter((shape) => Siteline.layers.bridges.blocked?.includes(shape.sl.row));
    const labels = blocked.map((shape) => ({ xy: Siteline.shapes.middle(shape), text: Siteline.content.blockedLabel || "Blocked", alert: true }));
    for (const { xy, text, alert, below } of [...(this.shown().labels || []), ...labels]) {
      const pixels = Siteline.project(xy);
      const [x, from, width] = [view.x(pixels[0]), view.y(pixels[1]), pen.measureText(text).width + 10];
      // Facilities often stand at the end of a bridge, and are drawn over its label.
      const { stars, crosses, size } = Siteline.signs;
      const isFree = (way) => ![...stars, ...crosses].some((sign) => Math.abs(sign.x - x) < width / 2 + size && Math.abs(sign.y - from - 22 * way) < 9 + size);
      const sides = below ? [1, -1] : [-1, 1];
      const side = sides.find(isFree) ?? sides[0];
      const y = from + 22 * side;
      const colour = Siteline.css(alert ? "alert" : "ink");
      Object.assign(pen, { fillStyle: Siteline.css("panel"), strokeStyle: colour });
      pen.beginPath();
      pen.roundRect(x - width / 2, y - 9, width, 18, 4);
      pen.moveTo(x, y - 9 * side);
      pen.lineTo(x, y - 17 * side);
      pen.fill();
      pen.stroke();
      pen.fillStyle = colour;
      pen.fillText(text, x, y + 1);
    }
  },
};
