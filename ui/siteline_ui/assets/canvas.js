// Points, routes, trails and the signs of facilities, drawn on one canvas so that 100,000 points stay quick.
Siteline.canvas = {
  start() {
    this.element = Siteline.element("canvas", "sl-canvas", Siteline.map.getContainer());
    this.pen = this.element.getContext("2d");
    Siteline.map.on("move zoom resize", () => this.redraw());
  },

  redraw() {
    this.waiting ||= requestAnimationFrame(() => {
      this.waiting = null;
      this.draw();
    });
  },

  // From pixels at zoom 0 to pixels on the screen.
  view() {
    const map = Siteline.map;
    const scale = map.getZoomScale(map.getZoom(), 0);
    const corner = map.getPixelBounds().min;
    return { x: (x) => x * scale - corner.x, y: (y) => y * scale - corner.y, size: map.getSize() };
  },

  // The plan that the points belong to, if the demand is still the one that it was made for.
  fittingPlan() {
    return Siteline.plan?.demand === Siteline.layers.demand.id ? Siteline.plan : null;
  },

  demandPixels() {
    return this.fittingPlan()?.pixels || Siteline.layers.demand.pixels;
  },

  draw() {
    const view = this.view();
    const ratio = window.devicePixelRatio || 1;
    this.element.width = view.size.x * ratio;
    this.element.height = view.size.y * ratio;
    this.pen.scale(ratio, ratio);
    this.pen.lineJoin = this.pen.lineCap = "round";
    Siteline.scheme.update();
    Siteline.signs.place(view);
    Siteline.legend.show();
    Siteline.player.listFacilities();
    Siteline.overlay.areas();
    if (!Siteline.tiles && !Siteline.layers.streets.lines) this.grid(view);
    Siteline.streets.draw(this.pen, view);
    const plan = Siteline.plan;
    const stale = Siteline.content.stale;
    this.pen.globalAlpha = stale ? 0.35 : 1;
    if (plan && Siteline.player.atEnd() && !Siteline.content.heat) this.routes(view, plan);
    if (plan) this.trails(view, plan);
    this.pen.globalAlpha = 1;
    Siteline.overlay.leeway(this.pen, view);
    Siteline.overlay.lines(this.pen, view);
    Siteline.streets.joins(this.pen, view);
    this.demand(view);
    this.marks(view);
    Siteline.signs.drawStaying(this.pen);
    this.locks(view);
    Siteline.focus.draw(this.pen, view);
    Siteline.names.draw(this.pen, view);
    Siteline.overlay.labels(this.pen, view);
    this.pen.globalAlpha = stale ? 0.55 : 1;
    if (plan) Siteline.signs.drawChanges(this.pen);
    this.pen.globalAlpha = 1;
    Siteline.focus.reveal(view);
  },

  // With no tiles, a faint grid shows that the map moves, and where in the world it is.
  grid(view) {
    const { pen } = this;
    const bounds = Siteline.map.getBounds();
    const span = (bounds.getEast() - bounds.getWest()) / Math.max(2, view.size.x / 170);
    if (!(span > 0)) return;
    const power = 10 ** Math.floor(Math.log10(span));
    const step = power * [1, 2, 5, 10].find((factor) => power * factor >= span);
    const label = (value, signs) => {
      if (Siteline.content.planar) return String(+value.toPrecision(10));
      const wrapped = value - 360 * Math.round(value / 360);
      return `${+Math.abs(wrapped).toPrecision(10)}°${signs[+(wrapped < 0)]}`;
    };
    // The labels keep clear of the scale bar, the buttons and the credit.
    pen.strokeStyle = Siteline.css("grid");
    pen.fillStyle = Siteline.css("faint");
    pen.font = "10px sans-serif";
    pen.beginPath();
    for (let n = Math.ceil(bounds.getWest() / step); n * step < bounds.getEast(); n++) {
      const { x } = Siteline.map.latLngToContainerPoint([bounds.getSouth(), n * step]);
      pen.rect(x + 0.5, -1, 0, view.size.y + 2);
      if (x > 130 && x < view.size.x - 60 && !Siteline.content.compact) pen.fillText(label(n * step, "EW"), x + 4, view.size.y - 5);
    }
    pen.textAlign = "right";
    for (let n = Math.ceil(bounds.getSouth() / step); n * step < bounds.getNorth(); n++) {
      const { y } = Siteline.map.latLngToContainerPoint([n * step, bounds.getWest()]);
      pen.rect(-1, y + 0.5, view.size.x + 2, 0);
      if (y > 165 && y < view.size.y - 50 && !Siteline.content.compact) pen.fillText(label(n * step, "NS"), view.size.x - 4, y - 4);
    }
    pen.stroke();
  },

  routes(view, { routes }) {
    const { pen } = this;
    const alpha = pen.globalAlpha;
    const colourOf = Siteline.scheme.painter();
    const hidden = Siteline.streets.banded() || Siteline.overlay.room;
    routes.ends.forEach((end, line) => {
      const pointedAt = routes.row[line] === this.pointedAt;
      // The routes of a plan for other demand are all that is left of who went where.
      const colour = Siteline.scheme.now ? colourOf(routes.row[line], routes.site[line]) : Siteline.css("faint");
      if ((hidden || !colour) && !pointedAt) return;
      pen.globalAlpha = alpha * (pointedAt ? 1 : routes.ends.length > 400 ? 0.25 : 0.55);
      pen.lineWidth = pointedAt ? 4 : Siteline.content.compact ? 0.8 : 1.2;
      pen.strokeStyle = (!hidden && colour) || Siteline.css("ink");
      pen.beginPath();
      for (let i = line ? routes.ends[line - 1] : 0; i < end; i++) {
        pen.lineTo(view.x(routes.pixels[2 * i]), view.y(routes.pixels[2 * i + 1]));
      }
      pen.stroke();
    });
    pen.globalAlpha = alpha;
  },

  trails(view, plan) {
    const { pen } = this;
    const left = Siteline.player.trailStrength();
    if (!left) return;
    if (left < 1) this.redraw();
    const now = Siteline.player.sites();
    const past = plan.frames.slice(0, Math.floor(Siteline.player.shown()) + 1);
    const alpha = pen.globalAlpha;
    pen.globalAlpha *= 0.9 * left;
    pen.lineWidth = 1.6;
    pen.setLineDash([2, 4]);
    pen.strokeStyle = Siteline.css("ink");
    pen.beginPath();
    for (let i = 0; i < now.length; i += 2) {
      if (plan.facilities[i / 2]?.existing) continue; // another may stay open instead, but none moves
      const steps = [...past.map((frame) => frame.pixels), now].filter((pixels) => i < pixels.length);
      steps.forEach((pixels, step) => pen[step ? "lineTo" : "moveTo"](view.x(pixels[i]), view.y(pixels[i + 1])));
    }
    pen.stroke();
    pen.setLineDash([]);
    pen.globalAlpha = alpha;
  },

  demand(view) {
    const { pen } = this;
    const { weights, heaviest } = Siteline.layers.demand;
    const pixels = this.demandPixels();
    const assignment = this.fittingPlan() && Siteline.player.frame().assignment;
    const painter = Siteline.scheme.painter();
    const colourOf = (row) => painter(row, assignment?.[row]);
    const strength = (row) => (assignment ? 0.2 + 0.65 * Math.sqrt(weights[row] / heaviest) : 0.9);
    const faint = Siteline.streets.banded() || Siteline.overlay.room;
    const even = () => (faint ? 0.12 : 0.42);
    Siteline.shapes.colourRegions(colourOf, Siteline.content.heat ? strength : even);
    const regions = Siteline.layers.demand.shapes;
    if (Siteline.content.heat && regions) return;
    const inView = [];
    for (let row = 0; 2 * row < pixels.length; row++) {
      const x = view.x(pixels[2 * row]);
      const y = view.y(pixels[2 * row + 1]);
      if (x > -9 && y > -9 && x < view.size.x + 9 && y < view.size.y + 9) inView.push(row);
    }
    const largest = Math.max(1, Math.min(regions ? 4 : 7.5, 0.16 * Math.sqrt((view.size.x * view.size.y) / (inView.length + 1)) * (faint ? 0.7 : 1)));
    pen.strokeStyle = Siteline.css("land");
    pen.lineWidth = 1;
    const singled = Siteline.scheme.singlesOut();
    const plain = Siteline.css(singled ? "quiet" : "point");
    let current;
    // Where only some have a colour, they lie on top and are never tiny.
    for (const row of singled ? [...inView.filter((row) => !colourOf(row)), ...inView.filter(colourOf)] : inView) {
      const x = view.x(pixels[2 * row]);
      const y = view.y(pixels[2 * row + 1]);
      const colour = colourOf(row) || plain;
      if (colour !== current) pen.fillStyle = current = colour;
      const least = singled && !regions && colour !== plain ? 2.6 : 1.4;
      const radius = Math.max(least, largest * (0.35 + 0.65 * Math.sqrt(weights[row] / heaviest)));
      if (assignment && assignment[row] === -1) {
        this.ring(x, y, Math.max(2, radius), colour === Siteline.content.colours.loss ? colour : Siteline.css("ink"));
      } else if (inView.length > 8000) {
        pen.fillRect(x - 0.8, y - 0.8, 1.6, 1.6);
      } else {
        pen.beginPath();
        // A longer trip is a square, as in the report, so that it is told from a shorter one without its colour.
        if (singled && colour === Siteline.content.colours.loss) pen.rect(x - 0.9 * radius, y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
        else pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        if (largest > 4) pen.stroke();
      }
    }
  },

  // One who is unserved, in the colour of loss if that is new. A cross would be taken for a facility that closes.
  ring(x, y, radius, colour) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { strokeStyle: colour, lineWidth: radius > 3 ? 1.6 : 1 });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
    pen.restore();
  },

  marks(view) {
    const { pen } = this;
    for (const role of Siteline.POINT_ROLES) {
      const { marker, colour, fill, width } = Siteline.content.looks[role];
      if (!marker || role === "existing") continue; // signs.js draws those
      const { pixels } = Siteline.layers[role];
      Object.assign(pen, { strokeStyle: Siteline.css(colour), fillStyle: Siteline.css(fill || colour), lineWidth: width });
      for (let i = 0; i < pixels.length; i += 2) {
        const path = new Path2D(`M${view.x(pixels[i])} ${view.y(pixels[i + 1])}${marker}`);
        pen.fill(path);
        pen.stroke(path);
      }
    }
  },

  locks(view) {
    const { pen } = this;
    const { pixels, locked = [] } = Siteline.layers.existing;
    Object.assign(pen, { fillStyle: Siteline.css("ink"), strokeStyle: Siteline.css("ink"), lineWidth: 1.3 });
    for (const row of locked) {
      const [x, y] = [view.x(pixels[2 * row]) + 5, view.y(pixels[2 * row + 1]) - 11];
      pen.fillRect(x, y, 8, 6);
      pen.stroke(new Path2D(`M${x + 2} ${y}v-2a2 2 0 0 1 4 0v2`));
    }
  },

  pixelsOf(role) {
    if (role === "facility") return Siteline.plan ? Siteline.player.sites() : [];
    return role === "demand" ? this.demandPixels() : Siteline.layers[role].pixels;
  },

  // The facility or point under a place on the screen, among these roles.
  find({ x, y }, roles) {
    const sign = Siteline.signs.find({ x, y }, roles);
    if (sign) return sign;
    const view = this.view();
    for (const role of roles) {
      const pixels = this.pixelsOf(role);
      let found = null;
      let least = 10 ** 2;
      for (let i = 0; i < pixels.length; i += 2) {
        const square = (view.x(pixels[i]) - x) ** 2 + (view.y(pixels[i + 1]) - y) ** 2;
        if (square < least) [found, least] = [{ role, row: i / 2 }, square];
      }
      if (found) return found;
    }
    return null;
  },
};
