// Streets: plain, or coloured by the trip to the nearest facility; and where each point joins them.
Siteline.streets = {
  // Lines as pixels at zoom 0.
  opened({ low, step, wide, xy, ends }) {
    const steps = Siteline.unpack(xy, wide ? Uint32Array : Uint16Array);
    const places = Float64Array.from(steps, (value, i) => low[i % 2] + value * step[i % 2]);
    return { pixels: Siteline.project(places), ends: Siteline.unpack(ends, Int32Array) };
  },

  open(layer) {
    layer.ranks = layer.lines.map((lines) => this.opened(lines));
    const { names, name, spans } = layer.labels;
    const which = Array.from(Siteline.unpack(name, Uint16Array), (number) => names[number]);
    layer.signs = { pixels: this.opened(layer.labels).pixels, names: which, spans: Siteline.unpack(spans, Float32Array) };
  },

  show() {
    const { network } = Siteline.content;
    if (network?.id === this.network?.id) return;
    this.network = network && {
      ...network,
      bands: network.bands.map((band) => ({ ...band, ...this.opened(band) })),
      spots: Siteline.project(Siteline.unpack(network.spots, Float64Array)),
      walks: Siteline.unpack(network.walks, Float32Array),
      street: Siteline.unpack(network.street, Int32Array),
    };
  },

  settled() {
    return Boolean(this.network && Siteline.canvas.fittingPlan() && Siteline.player.atEnd());
  },

  banded() {
    return Siteline.scheme.now === "trip" && this.settled();
  },

  stroke(pen, view, { pixels, ends }, colour, width) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.beginPath();
    ends.forEach((end, line) => Siteline.overlay.trace(pen, view, pixels, line ? ends[line - 1] : 0, end));
    pen.stroke();
  },

  // Tens of thousands of lines are drawn once for each view, not for each frame of a playback.
  draw(pen, view) {
    const { lines } = Siteline.layers.streets;
    if (!lines) return;
    const { width, height } = pen.canvas;
    const main = Siteline.scheme.now ? "through" : "main"; // beside other colours, their own would seem to mean something
    const key = [Siteline.layers.streets.id, this.banded() && this.network.id, Siteline.transit.network?.id, view.x(0), view.y(0), view.x(1), width, height, Siteline.css(main), !Siteline.tiles].join();
    if (key !== this.drawn && width && height) {
      this.drawn = key;
      this.picture = Object.assign(document.createElement("canvas"), { width, height });
      const own = Object.assign(this.picture.getContext("2d"), { lineJoin: "round", lineCap: "round" });
      own.scale(width / view.size.x, height / view.size.y);
      const wide = Siteline.content.planar ? 1.6 : Math.max(0.8, Math.min(4, 8 * Siteline.pixelsPerUnit()));
      // Paths first, and only from close by; main roads last.
      [[main, 2.6], ["through", 1.6], ["street", 0.8], ["street", 0.45]].map((style, rank) => [rank, ...style]).reverse().forEach(([rank, name, share]) => {
        if (!Siteline.tiles && (rank < 3 || wide > 0.9)) this.stroke(own, view, Siteline.layers.streets.ranks[rank], Siteline.css(name), share * wide);
      });
      if (this.banded()) for (const band of [...this.network.bands].reverse()) this.stroke(own, view, band, band.colour, 1.2 * wide);
      Siteline.transit.draw(own, view);
    }
    if (this.picture) pen.drawImage(this.picture, 0, 0, view.size.x, view.size.y);
  },

  joins(pen, view) {
    if (!this.settled()) return;
    const { spots } = this.network;
    const { pixels } = Siteline.plan;
    Object.assign(pen, { strokeStyle: Siteline.css(Siteline.scheme.singlesOut() ? "quiet" : "faint"), lineWidth: 1 });
    pen.beginPath();
    for (let i = 0; i < spots.length; i += 2) {
      const [x, y, toX, toY] = [view.x(pixels[i]), view.y(pixels[i + 1]), view.x(spots[i]), view.y(spots[i + 1])];
      if (Math.hypot(toX - x, toY - y) < 7) continue;
      pen.moveTo(x, y);
      pen.lineTo(toX, toY);
      pen.rect(toX - 1.5, toY - 1.5, 3, 3);
    }
    pen.stroke();
  },

  describe(row) {
    const { walks, streets, street } = this.network;
    if (!(walks[row] < Infinity)) return walks.length ? ["It has no way to a street"] : [];
    const { label, size } = Siteline.content.short;
    return [`Joins ${streets[street[row]] || "a street"} after ${Siteline.amount(walks[row] / size)} ${label}`];
  },
};
