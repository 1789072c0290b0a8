// Public transport: the lines and stops, and the trip of the home that was clicked, which Python puts into words.
Siteline.transit = {
  MOST_STOPS: 400, // in view; more would hide the demand
  home: null,

  start() {
    this.card = Siteline.element("div", "sl-trip", Siteline.map.getContainer());
    L.DomEvent.disableClickPropagation(this.card).disableScrollPropagation(this.card);
    Siteline.map.on("click", ({ containerPoint }) => {
      if (!this.tellsTrips()) return;
      const found = Siteline.canvas.find(containerPoint, ["demand"]) || Siteline.hovered?.sl;
      this.choose(found?.role === "demand" ? found.row : null);
    });
  },

  tellsTrips() {
    return Boolean(Siteline.content.trip) && Siteline.tools.active === "pan";
  },

  choose(row) {
    this.home = row;
    Siteline.tip.hidden = true;
    if (row !== null) Siteline.report();
    this.show();
    Siteline.canvas.redraw();
  },

  show() {
    const { transit, trip } = Siteline.content;
    if (transit?.id !== this.network?.id) {
      this.network = transit && { ...transit, ...Siteline.streets.opened(transit.lines), stops: Siteline.project(Siteline.unpack(transit.stops, Float64Array)) };
    }
    this.trip = trip?.row === this.home ? trip : null;
    this.card.hidden = !this.trip;
    this.card.replaceChildren();
    if (!this.trip) return;
    const heading = Siteline.element("div", "sl-heading", this.card, trip.title);
    Siteline.button(heading, "Hide the trip", "M4 4l8 8M12 4l-8 8", () => this.choose(null));
    for (const { clock, kind, text } of trip.legs) {
      const row = Siteline.element("div", `sl-leg sl-${kind}`, this.card);
      Siteline.element("time", "", row, clock);
      Siteline.element("span", "", row, text);
    }
    Siteline.element("p", "sl-note", this.card, trip.note);
  },

  // Part of the streets' picture, so that it is drawn once for each view.
  draw(pen, view) {
    this.visible = [];
    if (!this.network) return;
    const { stops } = this.network;
    for (let i = 0; i < stops.length; i += 2) {
      const [x, y] = [view.x(stops[i]), view.y(stops[i + 1])];
      if (x > 0 && y > 0 && x < view.size.x && y < view.size.y) this.visible.push({ x, y, row: i / 2 });
    }
    const crowded = this.visible.length > this.MOST_STOPS;
    if (crowded) this.visible = [];
    pen.globalAlpha = crowded ? 0.4 : 0.7;
    Siteline.streets.stroke(pen, view, this.network, Siteline.css("transit"), crowded ? 1 : 2);
    Object.assign(pen, { fillStyle: Siteline.css("panel"), lineWidth: 1, globalAlpha: 1 });
    for (const { x, y } of this.visible) {
      pen.beginPath();
      pen.arc(x, y, Siteline.content.compact ? 1.4 : 2.2, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  },

  drawTrip(pen, view) {
    for (const { kind, xy } of this.trip?.legs || []) {
      const pixels = Siteline.project(xy);
      const line = { pixels, ends: [pixels.length / 2] };
      Siteline.streets.stroke(pen, view, line, Siteline.css("panel"), 7);
      pen.setLineDash(kind === "ride" ? [] : [0.1, 6]);
      Siteline.streets.stroke(pen, view, line, Siteline.css(kind === "ride" ? "transit" : "ink"), kind === "ride" ? 4.5 : 3.5);
      pen.setLineDash([]);
    }
  },

  // The name and the lines of the stop under the pointer.
  stopAt({ x, y }) {
    const stop = this.visible?.find((own) => Math.hypot(own.x - x, own.y - y) < 5);
    return stop && this.network?.names[stop.row];
  },

  key() {
    return this.network && !Siteline.content.compact ? [[Siteline.css("transit"), "Lines and stops", "line"]] : [];
  },
};
