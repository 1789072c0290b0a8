// The row of tools, with a menu for each group. Its roles and keys are those of WAI-ARIA's toolbar and menu button.
Siteline.toolbar = {
  ICONS: { Add: "M8 2v12M2 8h12", Block: "M8 2a6 6 0 1 0 .01 0M5 8h6", Edit: "M2 14l1-4 8-8 3 3-8 8zM9 4l3 3" },
  opened: null, // the group whose menu is open

  start() {
    this.bar = Object.assign(Siteline.element("div", "sl-tools sl-toolbar", Siteline.top), { role: "toolbar", ariaLabel: "Map tools" });
    this.help = Object.assign(Siteline.element("div", "sl-help", Siteline.top), { role: "status" });
    for (const part of [this.bar, this.help]) L.DomEvent.disableClickPropagation(part).disableScrollPropagation(part);
    this.place(this.help);
    this.bar.addEventListener("keydown", (event) => this.press(event));
    document.addEventListener("pointerdown", ({ target }) => this.bar.contains(target) || this.open(null), true);
    window.addEventListener("blur", () => this.open(null));
  },

  // A line of help stands beside the tools, or under a map that is too narrow to be written on.
  place(line) {
    const narrow = matchMedia("(width < 480px)");
    narrow.onchange = () => (narrow.matches ? Siteline.map.getContainer().after(line) : Siteline.top.append(line));
    narrow.onchange();
  },

  build() {
    const { ALL, offered } = Siteline.tools;
    const focused = this.bar.contains(document.activeElement) && document.activeElement.ariaLabel;
    this.bar.replaceChildren();
    this.bar.hidden = offered.length === 1;
    const groupOf = (name) => ALL[name].group ?? name;
    // A group of one needs no menu.
    this.entries = [...new Set(offered.map(groupOf))].map((group) => {
      const names = Object.keys(ALL).filter((name) => offered.includes(name) && groupOf(name) === group);
      return { group, names, ...(names.length > 1 ? this.menu(group, names) : { button: this.tool(this.bar, names[0]) }) };
    });
    this.open(this.opened);
    this.markChoice();
    if (focused) [...this.bar.querySelectorAll("button")].find((button) => button.ariaLabel === focused)?.focus();
  },

  tool(parent, name) {
    const { label, icon, help } = Siteline.tools.ALL[name];
    const button = Siteline.button(parent, label, icon, ({ detail: clicks }) => {
      this.open(null);
      Siteline.tools.choose(name);
      Siteline.keyboard.takeFocus(clicks === 0); // a press of Enter or Space counts no clicks
    }, true);
    return Object.assign(button, { title: help ?? label });
  },

  menu(group, names) {
    const holder = Siteline.element("div", "sl-group", this.bar);
    const toggle = () => (this.opened === group ? this.open(null) : this.enter(group));
    const button = Object.assign(Siteline.button(holder, group, this.ICONS[group], toggle, true), { ariaHasPopup: "menu" });
    const menu = Object.assign(Siteline.element("div", "sl-tools sl-menu", holder), { role: "menu", ariaLabel: group });
    const items = names.map((name) => Object.assign(this.tool(menu, name), { role: "menuitemradio", tabIndex: -1 }));
    for (const { lastChild: words } of items) words.textContent = words.textContent.replace(`${group} `, "");
    return { button, menu, items };
  },

  open(group) {
    this.opened = group;
    for (const { group: own, button, menu } of this.entries.filter((entry) => entry.menu)) {
      button.ariaExpanded = own === group;
      menu.hidden = own !== group;
    }
  },

  enter(group) {
    const { names, items } = this.entries.find((entry) => entry.group === group);
    this.open(group);
    items[Math.max(0, names.indexOf(Siteline.tools.active))].focus({ preventScroll: true });
  },

  press(event) {
    const { key, target } = event;
    const entry = this.entries.find(({ button, menu }) => button === target || menu?.contains(target));
    const inMenu = target !== entry.button;
    const buttons = this.entries.map(({ button }) => button);
    const after = (list, one, step) => list.at((list.indexOf(one) + step) % list.length);
    const [across, down] = [{ ArrowLeft: -1, ArrowRight: 1 }[key], { ArrowUp: -1, ArrowDown: 1 }[key]];
    if (key === "Tab") return inMenu && this.goTo(entry.button); // and from there the browser goes on
    if (key === "Escape" && this.opened) this.goTo(entry.button);
    else if (across) this.goTo(after(buttons, entry.button, across));
    else if (down && inMenu) after(entry.items, target, down).focus();
    else if (down && entry.menu) this.enter(entry.group);
    else if (key !== "Home" && key !== "End") return;
    else if (inMenu) entry.items.at(key === "Home" ? 0 : -1).focus();
    else this.goTo(buttons.at(key === "Home" ? 0 : -1));
    L.DomEvent.stop(event);
  },

  goTo(chosen) {
    this.open(null);
    for (const { button } of this.entries) button.tabIndex = button === chosen ? 0 : -1; // the whole row is one stop for Tab
    chosen.focus();
  },

  markChoice() {
    const { active } = Siteline.tools;
    for (const { names, button, items } of this.entries) {
      button[items ? "ariaCurrent" : "ariaPressed"] = names.includes(active);
      button.tabIndex = names.includes(active) ? 0 : -1;
      items?.forEach((item, row) => (item.ariaChecked = names[row] === active));
    }
  },

  showChoice() {
    const { element, content, tools } = Siteline;
    const { help, ask } = tools.ALL[tools.active];
    this.markChoice();
    this.explain(this.bar.hidden ? "" : help);
    if (!ask) return;
    // A width is kept in metres, and only its box is in the visitor's unit.
    const [title, size] = ask === "weight" ? ["Weight", 1] : [`Width (${content.short.label})`, content.short.size];
    const input = element("input", "", element("label", "", this.help, title));
    tools.values[ask] ??= content.defaults[ask];
    Object.assign(input, { type: "number", min: 0, step: "any", value: +(tools.values[ask] / size).toPrecision(size === 1 ? 12 : 4) });
    input.addEventListener("input", () => (tools.values[ask] = input.valueAsNumber * size));
  },

  // A closed menu hides which tool is in hand, so this line names it.
  explain(text) {
    this.help.hidden = !text;
    this.help.replaceChildren();
    Siteline.element("strong", "", this.help, `${Siteline.tools.ALL[Siteline.tools.active].label}. `);
    this.help.append(text ?? "");
  },
};
