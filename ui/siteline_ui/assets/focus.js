// The place that the visitor chose in a table or in the list of facilities: the map goes there, and rings it.
Siteline.focus = {
  place: null, // its `text`, and `xy` for one point or more, of which the first is ringed

  start() {
    Siteline.map.on("click", () => this.clear());
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.clear());
  },

  // Python repeats the last choice with each message, and the map obeys it once.
  show() {
    const { focus, plan, view } = Siteline.content;
    const subject = `${view.id} ${plan?.id}`;
    if (subject !== this.subject) this.clear();
    this.subject = subject;
    if (!focus || sessionStorage.getItem(`focus ${focus.id}`)) return;
    sessionStorage.setItem(`focus ${focus.id}`, "seen");
    this.go(focus);
    frameElement.scrollIntoView({ block: "nearest" });
  },

  go(place) {
    const { map } = Siteline;
    this.place = place;
    Siteline.keyboard.say(`The map shows ${place.text}`);
    if (Siteline.plan && Siteline.player.playing && !Siteline.plan.live) Siteline.player.command(Siteline.player.last(), false);
    const [bounds, all] = [place.xy, Siteline.places()].map((points) => L.latLngBounds(points.map(([x, y]) => Siteline.latLng(x, y))));
    // Near enough to tell it from its neighbours: each level of zoom leaves a quarter of the facilities in view.
    const count = Siteline.plan?.facilities.length ?? Siteline.layers.existing.xy.length / 2;
    const whole = all.isValid() && !all.getNorthEast().equals(all.getSouthWest(), 0) ? map.getBoundsZoom(all) : map.getZoom();
    const near = whole + Math.max(1, Math.log2(count) / 2 - 1);
    map.fitBounds(bounds, { ...Siteline.padding(60, place.xy.length > 1 ? Siteline.legend.room().x : 0), maxZoom: Math.max(map.getZoom(), near), animate: false });
    Siteline.canvas.redraw();
  },

  // A plan's changes are not left out of sight or under the legend. A view of the visitor's own stays while it shows any.
  reveal(view) {
    const { plan, content, signs, legend } = Siteline;
    if (!plan || !Siteline.player.atEnd() || content.group || view.size.x < 100 || sessionStorage.getItem(`revealed ${plan.id}`)) return;
    sessionStorage.setItem(`revealed ${plan.id}`, "yes");
    const corner = view.size.subtract(legend.room());
    const hidden = [...signs.stars, ...signs.crosses].map(({ x, y }) => (
      x < 0 || y < 0 || x > view.size.x || y > view.size.y || (x > corner.x && y > corner.y)));
    if (!hidden.includes(true) || (sessionStorage.getItem(Siteline.viewKey()) && hidden.includes(false))) return;
    sessionStorage.removeItem(Siteline.viewKey());
    Siteline.quietly(() => Siteline.fit(Siteline.core()));
  },

  clear() {
    this.place = null;
    Siteline.canvas.redraw();
  },

  // Where it is on the screen.
  spot(view) {
    const pixels = this.place && Siteline.project(this.place.xy[0]);
    return pixels && { x: view.x(pixels[0]), y: view.y(pixels[1]) };
  },

  draw(pen, view) {
    if (!this.place) return;
    const { x, y } = this.spot(view);
    pen.beginPath();
    pen.arc(x, y, 24, 0, 2 * Math.PI);
    for (const [name, lineWidth] of [["panel", 7], ["ink", 3]]) Object.assign(pen, { strokeStyle: Siteline.css(name), lineWidth }).stroke();
  },
};
