// Streets: plain, or coloured by the trip to the nearest facility; where each point joins them; and place names.
Siteline.streets = {
  // Lines as pixels at zoom 0.
  opened({ low, step, wide, xy, ends }) {
    const steps = Siteline.unpack(xy, wide ? Uint32Array : Uint16Array);
    const places = Float64Array.from(steps, (value, i) => low[i % 2] + value * step[i % 2]);
    return { pixels: Siteline.project(places), ends: Siteline.unpack(ends, Int32Array) };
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
    return Siteline.content.banded && this.settled();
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
    const key = [Siteline.layers.streets.id, this.banded() && this.network.id, view.x(0), view.y(0), view.x(1), width, height, Siteline.css("street")].join();
    if (key !== this.drawn && width && height) {
      this.drawn = key;
      this.picture = Object.assign(document.createElement("canvas"), { width, height });
      const own = Object.assign(this.picture.getContext("2d"), { lineJoin: "round", lineCap: "round" });
      own.scale(width / view.size.x, height / view.size.y);
      const wide = Siteline.content.planar ? 1.6 : Math.max(0.8, Math.min(4, 8 * Siteline.pixelsPerUnit()));
      this.stroke(own, view, Siteline.layers.streets.network, Siteline.css("street"), 0.7 * wide);
      if (this.banded()) for (const band of [...this.network.bands].reverse()) this.stroke(own, view, band, band.colour, 1.2 * wide);
    }
    if (this.picture) pen.drawImage(this.picture, 0, 0, view.size.x, view.size.y);
  },

  joins(pen, view) {
    if (!this.settled()) return;
    const { spots } = this.network;
    const { pixels } = Siteline.plan;
    Object.assign(pen, { strokeStyle: Siteline.css("faint"), lineWidth: 1 });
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
    return [`Joins ${streets[street[row]] || "a street"} after ${Siteline.amount(walks[row])}${Siteline.content.planar ? "" : " m"}`];
  },

  key() {
    return Siteline.content.banded && this.network ? this.network.bands.map((band) => [band.colour, band.label]) : [];
  },

  // The more important places come first, and a name that would cover another is left out.
  names(pen, view) {
    const { names = [], pixels } = Siteline.layers.places;
    if (Siteline.content.compact || Siteline.content.tiles) return;
    Object.assign(pen, { font: "600 12px sans-serif", textAlign: "center", textBaseline: "middle", lineWidth: 3 });
    Object.assign(pen, { strokeStyle: Siteline.css("land"), fillStyle: Siteline.css("ink") });
    const taken = [];
    names.forEach((name, row) => {
      const [x, y, half] = [view.x(pixels[2 * row]), view.y(pixels[2 * row + 1]), pen.measureText(name).width / 2];
      if (x < 0 || y < 0 || x > view.size.x || y > view.size.y) return;
      if (taken.some((other) => Math.abs(other.x - x) < other.half + half + 24 && Math.abs(other.y - y) < 36)) return;
      taken.push({ x, y, half });
      pen.strokeText(name, x, y);
      pen.fillText(name, x, y);
    });
  },
};
