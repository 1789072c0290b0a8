// Words on the map: where facilities are, then places, then streets. One that would touch an earlier one is left out.
Siteline.names = {
  FONTS: { facility: "600 12px sans-serif", staying: "11px sans-serif", place: "600 14px sans-serif", street: "11px sans-serif" },

  draw(pen, view) {
    const { plan, layers, content, signs, focus, legend } = Siteline;
    const settled = signs.standStill();
    const key = [layers.streets.id, layers.places.id, layers.existing.id, settled && plan.id, content.stale, focus.place?.text, legend.state,
      signs.stars.length <= signs.FEW && settled && signs.stars.map(({ x, y }) => x + y), view.x(0), view.y(0), view.x(1), view.size, !Siteline.tiles].join();
    if (key !== this.key) [this.key, this.shown] = [key, this.chosen(pen, view, settled)];
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3.5, strokeStyle: Siteline.css("land") });
    for (const { text, x, y, angle, kind, colour = "ink" } of this.shown) {
      pen.save();
      Object.assign(pen, { font: this.FONTS[kind], fillStyle: Siteline.css("ink"), globalAlpha: kind === "street" ? 0.85 : 1 });
      pen.translate(x, y);
      pen.rotate(angle);
      if (kind === "facility") {
        const half = pen.measureText(text).width / 2 + 3;
        Object.assign(pen, { fillStyle: Siteline.css("panel"), globalAlpha: 0.92 }).fillRect(-half, -9, 2 * half, 17);
        Object.assign(pen, { fillStyle: Siteline.css(colour), globalAlpha: 1 });
      } else pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
      pen.restore();
    }
  },

  chosen(pen, view, settled) {
    const { layers, content, signs } = Siteline;
    const at = (pixels, row) => [view.x(pixels[2 * row]), view.y(pixels[2 * row + 1])];
    const taken = settled ? [...signs.stars, ...signs.crosses].map(({ x, y }) => [x, y]) : [];
    const shown = [];
    const controls = [...document.querySelectorAll(".sl-tools, .leaflet-control, .sl-trip")].map((control) => control.getBoundingClientRect());
    const covered = (x, y) => controls.some((box) => x > box.left - 6 && x < box.right + 6 && y > box.top - 10 && y < box.bottom + 10);
    // A text is a row of dots, each of which needs some room.
    const offer = (kind, text, [x, y], angle = 0, sides = [[0, 0]], gap = 0) => {
      pen.font = this.FONTS[kind];
      const half = pen.measureText(text).width / 2;
      const count = Math.ceil(half / 7);
      for (const [across, down] of sides) {
        const [left, top] = [x + across * (half + (down ? 0 : gap)), y + down * (gap + 5)];
        const dots = Array.from({ length: count + 1 }, (_, i) => half * ((2 * i) / count - 1))
          .map((along) => [left + along * Math.cos(angle), top + along * Math.sin(angle)]);
        const room = { street: 24, staying: 11 }[kind] ?? 16;
        const blocked = ([a, b]) => a < 4 || b < 8 || a > view.size.x - 4 || b > view.size.y - 8 || covered(a, b) || taken.some(([c, d]) => Math.abs(a - c) < room && Math.abs(b - d) < room);
        if (dots.some(blocked)) continue;
        taken.push(...dots);
        shown.push({ kind, text, x: left, y: top, angle });
        return shown.at(-1);
      }
    };
    this.facilities(view, settled, offer, taken);
    if (Siteline.tiles) return shown;
    (layers.places.names || []).forEach((name, row) => offer("place", name, at(layers.places.pixels, row), 0, [[0, 0], [0, -1], [0, 1]], 18));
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

  // The chosen place first, then what changes, which may cover the dots of those that stay. Those are named only if few.
  facilities(view, settled, offer, taken) {
    const { plan, layers, content, signs, focus } = Siteline;
    const around = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]];
    const short = (text) => {
      const first = text.length > 34 ? text.split(" and ")[0] : text;
      return first.length > 44 ? `${first.slice(0, 42)}…` : first;
    };
    const name = (kind, { x, y }, texts, gap) => texts.filter(Boolean).reduce((done, text) => done || offer(kind, text, [x, y], 0, around, gap), null);
    if (signs.moves.length <= signs.FEW) taken.push(...signs.alongArrows());
    const chosen = focus.spot(view);
    if (chosen) name("facility", chosen, [short(focus.place.text)], 32);
    const unnamed = (sign) => !chosen || Math.hypot((sign.home ?? sign).x - chosen.x, (sign.home ?? sign).y - chosen.y) > 1;
    const roomy = !content.compact && !content.lesson && !content.heat;
    const inView = ({ x, y }) => x > 0 && y > 0 && x < view.size.x && y < view.size.y;
    for (const group of settled ? [signs.crosses, signs.stars].map((all) => all.filter(inView)) : []) {
      for (const sign of group.length <= signs.FEW ? group.filter(unnamed) : []) {
        const { word, label } = (sign.role === "closed" ? plan.closed : plan.facilities)[sign.row];
        const full = roomy && label && [word, short(label)].filter(Boolean).join(": ");
        const done = name("facility", sign, [full, word], Math.max(17, signs.size + 5));
        if (done && sign.role === "closed") done.colour = "alert";
      }
    }
    taken.push(...signs.dots.map(({ x, y }) => [x, y]));
    for (const dot of signs.few && roomy && (settled || !plan) ? signs.dots.filter(unnamed) : []) {
      const { label, marker } = dot.role === "facility" ? plan.facilities[dot.row] : { label: layers.existing.names?.[dot.row] };
      name("staying", dot, [label && short(label), marker], 12);
    }
  },
};
