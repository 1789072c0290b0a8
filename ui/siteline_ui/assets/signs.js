// Facilities: a star for a new one, a cross for a closed one, an arrow for a move, and a small dot for one that stays.
// The light theme's ink, alert and faint are OPENS, CLOSES and STAYS of model/palette.py, which the report draws with.
Siteline.signs = {
  FEW: 15, // so many in view can each be large, and have a name
  MOST_APART: 40, // so many signs of change are moved off each other; more would only be moved onto others
  // Paths around the origin, of radius 1. The star is stout, to hold a number.
  STAR: `M${Array.from({ length: 10 }, (_, i) => [Math.sin, (angle) => -Math.cos(angle)].map((of) => (of((i * Math.PI) / 5) * (i % 2 ? 0.56 : 1)).toFixed(3)))
    .join("L")}z`,
  CROSS: "M0-.3l.6-.6.3.3-.6.6.6.6-.3.3-.6-.6-.6.6-.3-.3.6-.6-.6-.6.3-.3z",
  DOT: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
  stars: [], // these lists hold what is drawn, with its place on the screen
  crosses: [],
  moves: [],
  dots: [],

  place(view) {
    const { plan, content, player, layers } = Siteline;
    const spots = (pixels, role) => Array.from({ length: pixels.length / 2 }, (_, row) => (
      { role, row, x: view.x(pixels[2 * row]), y: view.y(pixels[2 * row + 1]) }));
    const inView = ({ x, y }) => x > 0 && y > 0 && x < view.size.x && y < view.size.y;
    const sites = plan ? spots(player.sites(), "facility") : [];
    const stays = ({ row }) => plan.facilities[row]?.existing;
    this.stars = sites.filter((site) => !stays(site));
    this.crosses = plan ? spots(Siteline.project(plan.closed.flatMap((site) => site.xy)), "closed") : [];
    const changes = [...this.stars, ...this.crosses];
    const crowd = changes.filter(inView).length;
    this.size = (crowd > 200 ? 6 : crowd > this.MOST_APART ? 9 : crowd > this.FEW ? 13 : 17) * (content.compact ? 0.75 : 1);
    if (crowd <= this.MOST_APART && this.standStill()) this.separate(changes.filter(inView));
    const starOf = (cross) => this.stars.find(({ row }) => row === plan.closed[cross.row].to);
    this.moves = plan && player.atEnd() ? this.crosses.map((cross) => [cross, starOf(cross)]).filter(([, star]) => star) : [];
    // An old plan's facilities may no longer be today's.
    const staying = (plan && !content.stale ? sites.filter(stays) : spots(layers.existing.pixels, "existing")).filter(inView);
    this.few = staying.length <= this.FEW;
    this.dotSize = (this.few ? 5.5 : staying.length > 300 ? 2.6 : 3.4) * (content.compact ? 0.8 : 1);
    this.dots = this.thinned(staying, 2 * this.dotSize + 1);
  },

  // At the end of a search, and at every stage of opening.
  standStill() {
    return Boolean(Siteline.plan && (Siteline.plan.measure || Siteline.player.atEnd()));
  },

  // A sign that would cover an earlier one steps aside, and keeps a line to its true place, `home`.
  separate(signs) {
    const room = 1.5 * this.size;
    signs.forEach((sign, count) => {
      const earlier = signs.slice(0, count);
      const blocker = ({ x, y }) => earlier.find((other) => Math.hypot(other.x - x, other.y - y) < room);
      const first = blocker(sign);
      if (!first) return;
      const away = Math.atan2(sign.y - first.y, sign.x - first.x);
      for (let turn = 0; turn < 24; turn++) {
        const [angle, reach] = [away + (turn * Math.PI) / 4, 1.5 * room * (1 + (turn >> 3))];
        const place = { x: first.x + reach * Math.cos(angle), y: first.y + reach * Math.sin(angle) };
        if (!blocker(place)) return Object.assign(sign, place, { home: { x: sign.x, y: sign.y } });
      }
    });
  },

  // Of dots that would overlap only the first is drawn; the others come out as the visitor zooms in.
  thinned(dots, room) {
    const cells = new Map(); // of a grid, so that thousands of dots are not each set against all the others
    return dots.filter((dot) => {
      const [column, line] = [Math.floor(dot.x / room), Math.floor(dot.y / room)];
      const near = [-1, 0, 1].flatMap((across) => [-1, 0, 1].flatMap((down) => cells.get(`${column + across} ${line + down}`) ?? []));
      if (near.some(({ x, y }) => Math.hypot(x - dot.x, y - dot.y) < room)) return false;
      cells.set(`${column} ${line}`, [...(cells.get(`${column} ${line}`) ?? []), dot]);
      return true;
    });
  },

  // With a rim in the panel's colour, which parts it from whatever lies under it.
  stamp(pen, shape, { x, y }, size, fill, rim, outline) {
    const path = new Path2D();
    path.addPath(new Path2D(shape), new DOMMatrix([size, 0, 0, size, x, y]));
    Object.assign(pen, { strokeStyle: Siteline.css("panel"), lineWidth: 2 * rim }).stroke(path);
    Object.assign(pen, { fillStyle: fill }).fill(path);
    if (outline) Object.assign(pen, { strokeStyle: outline, lineWidth: 1.3 }).stroke(path);
  },

  drawStaying(pen) {
    for (const dot of this.dots) this.stamp(pen, this.DOT, dot, this.dotSize, Siteline.css("faint"), 1.6, this.few && Siteline.css("ink"));
  },

  drawChanges(pen) {
    const { plan, player, scheme, css } = Siteline;
    const { later = [] } = player.frame();
    for (const { x, y, home } of [...this.stars, ...this.crosses].filter((sign) => sign.home)) {
      Object.assign(pen, { strokeStyle: css("ink"), lineWidth: 1 }).stroke(new Path2D(`M${x} ${y}L${home.x} ${home.y}`));
    }
    for (const [cross, star] of this.moves) this.arrow(pen, cross, star);
    for (const cross of this.crosses) this.stamp(pen, this.CROSS, cross, 0.75 * this.size, css("alert"), 2.5);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: `700 ${Math.round(0.7 * this.size)}px sans-serif` });
    for (const star of this.stars) {
      const waits = later.includes(star.row); // it opens at a later stage
      const fill = waits ? css("land") : scheme.ofSite(star.row);
      this.stamp(pen, this.STAR, star, this.size, fill, Math.min(3, this.size / 4), css(waits ? "faint" : "ink"));
      pen.fillStyle = waits ? css("faint") : Siteline.content.colours.inkOn[fill] ?? css("panel");
      if (this.size > 9) pen.fillText(plan.facilities[star.row]?.marker ?? "", star.x, star.y + 1);
    }
  },

  arrow(pen, from, to) {
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const [start, end] = [0.5 * this.size, length - 0.9 * this.size];
    const head = Math.min(0.65 * this.size, end - start);
    if (head <= 0) return;
    pen.save();
    pen.translate(from.x, from.y);
    pen.rotate(Math.atan2(to.y - from.y, to.x - from.x));
    const shape = `M${start} -1.1H${end - head}V${-head / 2}L${end} 0L${end - head} ${head / 2}V1.1H${start}z`;
    this.stamp(pen, shape, { x: 0, y: 0 }, 1, Siteline.css("ink"), 1.5);
    pen.restore();
  },

  // Places along the arrows, which names keep clear of.
  alongArrows() {
    return this.moves.flatMap(([from, to]) => {
      const steps = Math.min(400, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 12));
      return Array.from({ length: steps }, (_, i) => [from.x + ((to.x - from.x) * i) / steps, from.y + ((to.y - from.y) * i) / steps]);
    });
  },

  // A star or a cross under a place on the screen, as the facility or the existing row that it stands for.
  find({ x, y }, roles) {
    const away = (sign) => Math.hypot(sign.x - x, sign.y - y);
    const crosses = Siteline.content.stale ? [] : this.crosses.map((cross) => ({ ...cross, role: "existing", row: Siteline.plan?.closed[cross.row]?.row }));
    const under = [...this.stars, ...crosses].filter((sign) => roles.includes(sign.role) && sign.row >= 0 && away(sign) < this.size);
    const [nearest] = under.sort((a, b) => away(a) - away(b));
    return nearest && { role: nearest.role, row: nearest.row };
  },

  // A sign for the legend and the list of facilities.
  icon(name) {
    const [marker, fill, scale, outline] = {
      star: [this.STAR, "ink", 9],
      later: [this.STAR, "land", 8, "faint"],
      cross: [this.CROSS, "alert", 7.5],
      dot: [this.DOT, "faint", 4],
      arrow: ["M-1-.14H.2V-.5L1 0 .2.5V.14H-1z", "ink", 8],
    }[name];
    const box = Siteline.player.symbol({ marker, fill, colour: outline ?? fill, width: outline ? 1.3 / scale : 0 });
    box.firstChild.setAttribute("transform", `scale(${scale})`);
    return box;
  },
};
