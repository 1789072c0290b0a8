// Points, routes, trails and facilities, drawn on one canvas so that 100,000 points stay quick.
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
    Siteline.names.draw(this.pen, view);
    this.pen.globalAlpha = stale ? 0.45 : 1;
    if (plan) this.facilities(view, plan);
    this.pen.globalAlpha = 1;
    this.locks(view);
    Siteline.overlay.labels(this.pen, view);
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
    pen.strokeStyle = Siteline.css("grid");
    pen.fillStyle = Siteline.css("faint");
    pen.font = "10px sans-serif";
    pen.beginPath();
    for (let n = Math.ceil(bounds.getWest() / step); n * step < bounds.getEast(); n++) {
      const { x } = Siteline.map.latLngToContainerPoint([bounds.getSouth(), n * step]);
      pen.rect(x + 0.5, -1, 0, view.size.y + 2);
      if (x > 130 && !Siteline.content.compact) pen.fillText(label(n * step, "EW"), x + 4, view.size.y - 5);
    }
    pen.textAlign = "right";
    for (let n = Math.ceil(bounds.getSouth() / step); n * step < bounds.getNorth(); n++) {
      const { y } = Siteline.map.latLngToContainerPoint([n * step, bounds.getWest()]);
      pen.rect(-1, y + 0.5, view.size.x + 2, 0);
      if (y > 110 && !Siteline.content.compact) pen.fillText(label(n * step, "NS"), view.size.x - 4, y - 4);
    }
    pen.stroke();
  },

  routes(view, { routes }) {
    const { pen } = this;
    const alpha = pen.globalAlpha;
    const banded = Siteline.streets.banded() || Siteline.overlay.shadeOf || Siteline.overlay.room;
    routes.ends.forEach((end, line) => {
      const pointedAt = routes.row[line] === this.pointedAt;
      if (banded && !pointedAt) return;
      pen.globalAlpha = alpha * (pointedAt ? 1 : routes.ends.length > 400 ? 0.25 : 0.55);
      pen.lineWidth = pointedAt ? 4 : Siteline.content.compact ? 0.8 : 1.2;
      pen.strokeStyle = Siteline.colour(routes.site[line]);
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
    const byChange = Siteline.overlay.shadeOf && (!assignment || Siteline.player.atEnd());
    const colourOf = (row) => (assignment && !byChange ? Siteline.colour(assignment[row]) : Siteline.overlay.shade(row));
    const strength = (row) => (assignment ? 0.2 + 0.65 * Math.sqrt(weights[row] / heaviest) : 0.9);
    const faint = Siteline.streets.banded() || Siteline.overlay.room;
    const even = (row) => (byChange && Siteline.overlay.shadeOf[row] === 1 ? 0.1 : faint ? 0.12 : 0.42);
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
    let current;
    for (const row of inView) {
      const x = view.x(pixels[2 * row]);
      const y = view.y(pixels[2 * row + 1]);
      const colour = colourOf(row) || Siteline.css("point");
      if (colour !== current) pen.fillStyle = current = colour;
      const radius = largest * (0.35 + 0.65 * Math.sqrt(weights[row] / heaviest));
      if (assignment && assignment[row] === -1) {
        this.cross(x, y, Math.max(1.5, 0.8 * radius));
      } else if (inView.length > 8000) {
        pen.fillRect(x - 0.8, y - 0.8, 1.6, 1.6);
      } else {
        pen.beginPath();
        pen.arc(x, y, Math.max(radius, 1.4), 0, 2 * Math.PI);
        pen.fill();
        if (largest > 4) pen.stroke();
      }
    }
  },

  cross(x, y, size) {
    const { pen } = this;
    pen.save();
    pen.strokeStyle = Siteline.css("ink");
    pen.lineWidth = size > 2.5 ? 1.8 : 1;
    pen.stroke(new Path2D(`M${x - size} ${y - size}l${2 * size} ${2 * size}m0 ${-2 * size}l${-2 * size} ${2 * size}`));
    pen.restore();
  },

  marks(view) {
    const { pen } = this;
    for (const role of Siteline.POINT_ROLES) {
      const { marker, colour, fill, width } = Siteline.content.looks[role];
      if (!marker) continue;
      const { pixels } = Siteline.layers[role];
      Object.assign(pen, { strokeStyle: Siteline.css(colour), fillStyle: Siteline.css(fill || colour), lineWidth: width });
      for (let i = 0; i < pixels.length; i += 2) {
        if (role === "existing" && Siteline.plan && !Siteline.content.stale) break; // the plan draws them
        const path = new Path2D(`M${view.x(pixels[i])} ${view.y(pixels[i + 1])}${marker}`);
        pen.fill(path);
        pen.stroke(path);
      }
    }
  },

  locks(view) {
    const { pen } = this;
    const { pixels, locked = [] } = Siteline.layers.existing;
    Object.assign(pen, { fillStyle: Siteline.css("ink"), strokeStyle: Siteline.css("ink"), lineWidth: 1.6 });
    for (const row of locked) {
      const [x, y] = [view.x(pixels[2 * row]) + 9, view.y(pixels[2 * row + 1]) - 15];
      pen.fillRect(x, y, 10, 8);
      pen.stroke(new Path2D(`M${x + 2} ${y}v-2a3 3 0 0 1 6 0v2`));
    }
  },

  facilities(view, plan) {
    const { pen } = this;
    const pixels = Siteline.player.sites();
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#b3261e", lineWidth: 2.5 });
    for (const { xy } of plan.closed) {
      const [x, y] = Siteline.project(xy);
      const corner = `M${view.x(x) - 10} ${view.y(y) - 10}`;
      pen.fill(new Path2D(`${corner}h20v20h-20z`));
      pen.stroke(new Path2D(`${corner}h20v20h-20zm5 5l10 10m0-10l-10 10`));
    }
    const added = plan.facilities.filter((facility) => !facility.existing).length;
    const { later = [] } = Siteline.player.frame();
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    for (let site = 0; 2 * site < pixels.length; site++) {
      const x = view.x(pixels[2 * site]);
      const y = view.y(pixels[2 * site + 1]);
      const radius = Siteline.content.compact || (plan.facilities[site]?.existing ? pixels.length / 2 : added) > 30 ? 8 : 12;
      pen.font = `600 ${radius}px sans-serif`;
      pen.beginPath();
      if (plan.facilities[site]?.existing) pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, 3);
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
      if (later.includes(site)) {
        this.ghost(plan.facilities[site].marker, x, y);
        continue;
      }
      for (const [width, colour] of [[5.5, "#17242d"], [3.5, "#fff"]]) {
        pen.lineWidth = width;
        pen.strokeStyle = colour;
        pen.stroke();
      }
      // Where the demand's colours mean gain and loss, a facility's own would mislead.
      pen.fillStyle = Siteline.overlay.shadeOf ? (plan.facilities[site]?.existing ? "#66747e" : "#17242d") : Siteline.colour(site);
      pen.fill();
      pen.fillStyle = "#fff";
      pen.fillText(plan.facilities[site]?.marker ?? "", x, y + 1);
    }
  },

  // A facility that opens at a later stage, within the outline that the pen holds.
  ghost(marker, x, y) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: Siteline.css("land"), strokeStyle: Siteline.css("faint"), lineWidth: 1.5 });
    pen.fill();
    pen.setLineDash([3, 3]);
    pen.stroke();
    pen.setLineDash([]);
    pen.fillStyle = Siteline.css("faint");
    pen.fillText(marker, x, y + 1);
  },

  pixelsOf(role) {
    if (role === "facility") return Siteline.plan ? Siteline.player.sites() : [];
    return role === "demand" ? this.demandPixels() : Siteline.layers[role].pixels;
  },

  // The facility or point under a place on the screen, among these roles.
  find({ x, y }, roles) {
    const view = this.view();
    for (const role of roles) {
      const pixels = this.pixelsOf(role);
      let found = null;
      let least = (role === "facility" ? 14 : 10) ** 2;
      for (let i = 0; i < pixels.length; i += 2) {
        const square = (view.x(pixels[i]) - x) ** 2 + (view.y(pixels[i + 1]) - y) ** 2;
        if (square < least) [found, least] = [{ role, row: i / 2 }, square];
      }
      if (found) return found;
    }
    return null;
  },
};
