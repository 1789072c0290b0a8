// Words on the map: where facilities are, then places, then streets. One that would touch an earlier one is left out.
Siteline.names = {
  FONTS: { facility: "600 12px sans-serif", place: "600 14px sans-serif", street: "11px sans-serif" },

  draw(pen, view) {
    const { plan, layers, content, player } = Siteline;
    const settled = Boolean(plan) && player.atEnd() && !content.stale;
    const key = [layers.streets.id, layers.places.id, settled && plan.id, view.x(0), view.y(0), view.x(1), view.size, !Siteline.tiles].join();
    if (key !== this.key) [this.key, this.shown] = [key, this.chosen(pen, view, settled)];
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3.5, strokeStyle: Siteline.css("land") });
    for (const { text, x, y, angle, kind } of this.shown) {
      pen.save();
      Object.assign(pen, { font: this.FONTS[kind], fillStyle: Siteline.css("ink"), globalAlpha: kind === "street" ? 0.85 : 1 });
      pen.translate(x, y);
      pen.rotate(angle);
      if (kind === "facility") {
        const half = pen.measureText(text).width / 2 + 3;
        Object.assign(pen, { fillStyle: Siteline.css("panel"), globalAlpha: 0.88 }).fillRect(-half, -9, 2 * half, 17);
        Object.assign(pen, { fillStyle: Siteline.css("ink"), globalAlpha: 1 });
      } else pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
      pen.restore();
    }
  },

  chosen(pen, view, settled) {
    const { plan, layers, content } = Siteline;
    const sites = settled ? Siteline.player.sites() : layers.existing.pixels;
    const at = (pixels, row) => [view.x(pixels[2 * row]), view.y(pixels[2 * row + 1])];
    const taken = Array.from({ length: sites.length / 2 }, (_, site) => at(sites, site));
    const shown = [];
    const controls = [...document.querySelectorAll(".sl-tools, .sl-title")].map((control) => control.getBoundingClientRect());
    const covered = (x, y) => controls.some((box) => x > box.left - 6 && x < box.right + 6 && y > box.top - 10 && y < box.bottom + 10);
    // A text is a row of dots, each of which needs some room.
    const offer = (kind, text, [x, y], angle = 0, sides = [0]) => {
      pen.font = this.FONTS[kind];
      const half = pen.measureText(text).width / 2;
      const count = Math.ceil(half / 7);
      for (const side of sides) {
        const [left, top] = [x + Math.trunc(side / 2) * (half + 18), y + (side % 2) * 23];
        const dots = Array.from({ length: count + 1 }, (_, i) => half * ((2 * i) / count - 1))
          .map((along) => [left + along * Math.cos(angle), top + along * Math.sin(angle)]);
        const room = kind === "street" ? 24 : 16;
        const blocked = ([a, b]) => a < 4 || b < 8 || a > view.size.x - 4 || b > view.size.y - 8 || covered(a, b) || taken.some(([c, d]) => Math.abs(a - c) < room && Math.abs(b - d) < room);
        if (dots.some(blocked)) continue;
        taken.push(...dots);
        return shown.push({ kind, text, x: left, y: top, angle });
      }
    };
    const around = [2, -2, 1, -1]; // right, left, below, above
    const short = (text) => {
      const first = text.length > 34 ? text.split(" and ")[0] : text;
      return first.length > 40 ? `${first.slice(0, 38)}…` : first;
    };
    if (settled && !content.compact && !content.lesson && !content.heat) {
      const closed = plan.closed.map((site) => at(Siteline.project(site.xy), 0));
      taken.push(...closed);
      const added = plan.facilities.map((facility, site) => [facility, site]).filter(([facility]) => !facility.existing);
      if (added.length <= 12) for (const [{ label }, site] of added) if (label) offer("facility", short(label), at(sites, site), 0, around);
      if (closed.length <= 12) closed.forEach((place, row) => offer("facility", short(plan.closed[row].name), place, 0, around));
    }
    if (Siteline.tiles) return shown;
    (layers.places.names || []).forEach((name, row) => offer("place", name, at(layers.places.pixels, row), 0, [0, -1, 1]));
    const { pixels, names = [], spans } = (!content.compact && layers.streets.signs) || {};
    const stretch = (view.x(1) - view.x(0)) * (content.planar ? 1 : 256 / 360);
    const most = shown.length + (view.size.x * view.size.y) / 16000;
    for (let row = 0; row < names.length && shown.length < most; row++) {
      const [[x0, y0], [x, y], [x1, y1]] = [0, 1, 2].map((part) => at(pixels, 3 * row + part));
      if (spans[row] * stretch < 6 * names[row].length || x < 0 || y < 0 || x > view.size.x || y > view.size.y) continue;
      if (shown.some((other) => other.text === names[row] && Math.hypot(other.x - x, other.y - y) < 450)) continue;
      offer("street", names[row], [x, y], Math.atan((y1 - y0) / (x1 - x0)) || 0);
    }
    return shown;
  },
};
