// The centres while a solve runs. Frames come from the page's progress line (map/live.py), so the map is not sent again.
Siteline.live = {
  plan: null, // what is drawn in place of a plan
  ended: new Set(), // jobs whose late messages are not to be shown
  reached: undefined, // the frame at which the finished plan takes over
  // What belongs to the plan before, and would lie under the moving centres.
  HIDDEN: { plan: null, areas: null, overlay: null, leeway: null, network: null, frames: 0, stale: false, draggable: false },

  // The content to draw: Python's, without the earlier plan while another is being made.
  over(content) {
    this.ended.delete(content.live?.id); // content from before the job began can arrive after its first frame
    if (this.plan && content.live?.id !== this.plan.id) {
      this.ended.add(this.plan.id);
      this.reached = this.plan.frames[Math.floor(Siteline.player.position)]?.number;
      this.plan = null;
    }
    return this.plan ? { ...content, ...this.HIDDEN } : content;
  },

  // A map that is mounted during a solve has missed the messages so far. The page keeps the last.
  catchUp() {
    if (parent.sitelineLive && parent.sitelineLive.id === Siteline.sent.live?.id) this.take(parent.sitelineLive);
  },

  take(message) {
    const { task, part } = Siteline.sent.live || {};
    if (message.task !== task || this.ended.has(message.id)) return;
    const frames = message.parts[part] || [];
    if (this.plan?.id !== message.id) {
      Siteline.sent = { ...Siteline.sent, live: { task, part, id: message.id } };
      this.plan = this.emptyPlan(message);
      Siteline.apply();
    }
    const { plan } = this;
    const fresh = frames.filter((frame) => frame.number > (plan.frames.at(-1)?.number ?? -1));
    if (!fresh.length) return;
    plan.frames.push(...fresh.map((frame) => Siteline.openedFrame(frame)));
    const count = Math.max(...plan.frames.map((frame) => frame.pixels.length / 2));
    const kinds = Array.from({ length: count }, (_, site) => site < message.existing);
    plan.facilities = kinds.map((existing) => ({ existing, name: existing ? "Existing facility" : "New facility" }));
    if (Siteline.plan !== plan) Siteline.apply();
    Siteline.player.follow();
  },

  emptyPlan({ id, demand, unitSize }) {
    return {
      id,
      demand,
      live: true,
      costUnit: "",
      unitSize,
      frames: [],
      facilities: [],
      closed: [],
      get pixels() {
        return Siteline.layers.demand.pixels;
      },
    };
  },
};
