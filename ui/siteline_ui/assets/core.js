// What the map's scripts share. Users' text reaches the page only through textContent.

// A browser that blocks cookies throws at the mere mention of sessionStorage. The map then remembers for one page only.
try {
  void sessionStorage;
} catch {
  const items = new Map();
  const value = { getItem: (key) => items.get(key) ?? null, setItem: (key, text) => items.set(key, text) };
  Object.defineProperty(window, "sessionStorage", { value });
}

window.Siteline = {
  POINT_ROLES: [], // these two are set from the roles' looks, the lowest first
  SHAPE_ROLES: [],
  content: null, // the last message from Python
  layers: {}, // by role, with the edits that Python has not yet acknowledged
  plan: null,

  unpack(text, Type) {
    const binary = atob(text || "");
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
    return new Type(bytes.buffer);
  },

  element(tag, className, parent, text) {
    const made = document.createElement(tag);
    made.className = className;
    if (text !== undefined) made.textContent = text;
    parent.appendChild(made);
    return made;
  },

  button(parent, label, icon, action, showLabel) {
    const made = Siteline.element("button", "sl-button", parent);
    made.type = "button";
    Siteline.label(made, label, icon, showLabel);
    made.addEventListener("click", action);
    return made;
  },

  // `icon` is always an SVG path of our own.
  label(button, label, icon, showLabel) {
    button.title = label;
    button.setAttribute("aria-label", label);
    button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${icon}"/></svg>`;
    if (showLabel) Siteline.element("span", "", button, label);
  },

  control(position, className) {
    const box = L.DomUtil.create("div", className);
    L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
    Object.assign(L.control({ position }), { onAdd: () => box }).addTo(Siteline.map);
    return box;
  },

  css(name) {
    return Siteline.colours[name] ?? name;
  },

  colour(site) {
    const palette = Siteline.content.palette;
    if (site === -2) return null; // not yet assigned
    return site < 0 ? Siteline.css("alert") : palette[(Siteline.plan?.shades?.[site] ?? site) % palette.length];
  },

  amount(value) {
    return value.toLocaleString("en", Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  },

  // As `rounded` in model/rounding.py, for a figure that a sentence on the page gives too.
  rounded(value) {
    const size = Math.abs(value);
    return value.toLocaleString("en", size >= 10 && size < 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: size < 10 ? 2 : 3 });
  },

  // The copy of a longitude that is nearest the data, so that an area across the 180th meridian stays whole.
  latLng(x, y) {
    return L.latLng(y, Siteline.content.planar ? x : x - 360 * Math.round((x - Siteline.meridian) / 360));
  },

  // Coordinates as pixels at zoom 0, from which any view is a scale and a shift.
  project(xy) {
    const pixels = new Float64Array(xy.length);
    for (let i = 0; i < xy.length; i += 2) {
      const point = Siteline.map.project(Siteline.latLng(xy[i], xy[i + 1]), 0);
      pixels[i] = point.x;
      pixels[i + 1] = point.y;
    }
    return pixels;
  },

  pixelsPerUnit() {
    const map = Siteline.map;
    const middle = map.getSize().divideBy(2);
    return 100 / map.distance(map.containerPointToLatLng(middle), map.containerPointToLatLng(middle.add([100, 0])));
  },

  // All that Python has yet to hear: the edits that it has not acknowledged, a press of Background, a clicked home,
  // a choice of colours.
  report() {
    const value = { mount: Siteline.tools.mount, edits: Siteline.tools.pending, tiles: Siteline.wantsTiles, home: Siteline.transit.home, schemes: Siteline.scheme.wanted };
    parent.postMessage({ isStreamlitMessage: true, type: "streamlit:setComponentValue", dataType: "json", value }, "*");
  },

  // Maps of one visitor that name the same group pan and play together.
  tell(message) {
    if (Siteline.content.group) Siteline.channel.postMessage({ group: Siteline.content.group, ...message });
  },
};

for (const name of new URL(document.currentScript.src).searchParams.get("next").split(",")) {
  const href = new URL(name, document.currentScript.src);
  Object.assign(Siteline.element("link", "", document.body), { as: name.endsWith(".css") ? "style" : "script", rel: "preload", href });
}
