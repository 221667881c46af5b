// Zoom and search for every report in the document. The page reads without this, and it builds no markup from names.
for (const form of document.querySelectorAll("form.nsdp:not(.live)")) {
  const map = form.querySelector("svg.map"), figure = form.querySelector("figure");
  const search = form.querySelector(".tools input"), matches = form.querySelector(".matches");
  const [left, top, width, height] = map.getAttribute("viewBox").split(" ").map(Number);
  const size = Number(map.dataset.size), scale = form.querySelector(".scale");
  const home = { x: left + width / 2, y: top + height / 2, zoom: 1 };
  const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const add = (parent, name, text = "", attributes = {}) => {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, name));
    for (const key in attributes) element.setAttribute(key, attributes[key]);
    element.textContent = text;
    return element;
  };

  const nodes = [], named = new Map();
  for (const mark of map.querySelectorAll(".node")) {
    const [x, y] = mark.getAttribute("transform").slice(10, -1).split(" ").map(Number);
    const { node: name, note, rank, number } = mark.dataset;
    named.set(name, nodes[number] = { mark, name, note, number, rank: Number(rank), key: plain(name), x, y });
  }
  const ranked = [...nodes].sort((one, other) => one.rank - other.rank);
  const links = [...map.querySelectorAll(".link")];
  const strokes = [...map.querySelectorAll(".lines")].map(element =>
    [element, Number(element.getAttribute("stroke-width")), element.getAttribute("stroke-dasharray")?.split(" ")]);
  const overlay = add(map, "g", "", { class: "overlay" });
  const details = add(figure, "aside", "", { class: "details", hidden: "" });
  let at = home, chosen = null, sized = 1, timer;

  function fitting(points, most) {
    const span = key => points.reduce(([low, high], point) =>
      [Math.min(low, point[key]), Math.max(high, point[key])], [Infinity, -Infinity]);
    const [[x0, x1], [y0, y1]] = [span("x"), span("y")];
    const zoom = Math.min(most, (width - 160) / (x1 - x0), (height - 80) / (y1 - y0));
    return { x: (x0 + x1) / 2, y: (y0 + y1) / 2, zoom };
  }
  const whole = nodes.length ? fitting(nodes, 1) : home;
  const outside = nodes.some(node => Math.abs(node.x - home.x) > width / 2 || Math.abs(node.y - home.y) > height / 2);
  form.querySelector('[data-zoom="whole"]').hidden = !outside;
  if (!outside) form.querySelector('[data-zoom="home"]').textContent = "Whole network";

  // The window follows at once. Symbols and names follow when it rests, since thousands of them take a moment.
  function move(to, wait = 0) {
    at = to;
    const across = width / at.zoom, down = height / at.zoom;
    map.setAttribute("viewBox", `${at.x - across / 2} ${at.y - down / 2} ${across} ${down}`);
    clearTimeout(timer);
    if (wait) timer = setTimeout(settle, wait); else settle();
  }

  function settle() {
    const shrink = Math.min(Math.sqrt(at.zoom), 1 / size) / at.zoom;
    if (shrink !== sized) {
      map.style.setProperty("--symbol", sized = shrink);
      for (const [element, stroke, dashes] of strokes) {
        element.setAttribute("stroke-width", stroke * shrink);
        if (dashes) element.setAttribute("stroke-dasharray", dashes.map(dash => dash * shrink).join(" "));
      }
    }
    map.style.setProperty("--pixel", 1 / at.zoom);
    map.classList.toggle("moved", at !== home);
    if (scale) scale.textContent = `${Number((scale.dataset.km / at.zoom).toPrecision(2))} km`;
    overlay.replaceChildren();
    if (chosen) add(overlay, "circle", "", { class: "found", cx: chosen.x, cy: chosen.y, r: 17 / at.zoom });
    if (at !== home) name(10 * size * shrink * at.zoom + 3);
  }

  // The chosen node, then those of the layer in sight, then the busiest: each is named if there is room.
  function name(reach) {
    const layer = [...map.querySelectorAll(".layer")].find(element => element.getClientRects().length);
    const marks = [...layer?.querySelectorAll("[data-node]") ?? []].reverse();
    const notes = new Map(marks.map(mark => [named.get(mark.dataset.node), mark.dataset.note]));
    const pixel = node => [(node.x - at.x) * at.zoom + width / 2, (node.y - at.y) * at.zoom + height / 2];
    const inside = ([x, y]) => x > 0 && x < width && y > 0 && y < height;
    const shown = [...new Set([chosen, ...notes.keys(), ...ranked])].filter(node => node && inside(pixel(node)));
    const group = add(overlay, "g", "", {
      class: "names", transform: `translate(${at.x} ${at.y}) scale(${1 / at.zoom}) translate(${-width / 2} ${-height / 2})`,
    });
    const few = shown.length <= 400, air = few ? 1 : 10;
    const taken = few ? shown.map(pixel).map(([x, y]) => [x - reach / 2, y - reach / 2, reach, reach]) : [];
    const free = ([x, y, w, h]) => inside([x, y]) && inside([x + w, y + h]) &&
      taken.every(([a, b, c, d]) => x >= a + c || a >= x + w || y >= b + d || b >= y + h);
    for (const node of shown.slice(0, few ? 400 : 150)) {
      const note = layer ? notes.get(node) : node.note, [x, y] = pixel(node);
      const title = node.name.length > 30 ? `${node.name.slice(0, 22)}…${node.name.slice(-7)}` : node.name;
      const w = 7 * (title.length + (note ? note.length + 1 : 0)), h = 14;
      const r = node === chosen ? 21 : node.mark.querySelector("path") ? 1.7 * reach : reach;  // diamonds are wider
      const spots = [[x + r, y - 7, "start"], [x - r - w, y - 7, "end"], [x - w / 2, y - r - h, "middle"], [x - w / 2, y + r, "middle"]];
      const spot = spots.find(([a, b]) => free([a, b, w, h])) ?? (node === chosen && spots[0]);
      if (!spot) continue;
      const [a, b, anchor] = spot;
      taken.push([a - air, b - air, w + 2 * air, h + 2 * air]);
      const text = add(group, "text", title, {
        x: a + w * { start: 0, middle: 0.5, end: 1 }[anchor], y: b + 11, "text-anchor": anchor,
        class: node === chosen ? "chosen" : layer && !notes.has(node) ? "aside" : "",
      });
      if (note) add(text, "tspan", ` ${note}`);
    }
  }

  function choose(node, approach) {
    chosen = node;
    details.replaceChildren();
    details.hidden = !node;
    if (!node) return settle();
    const own = links.filter(link => link.dataset.ends.split(" ").includes(node.number));
    const [heading, ...facts] = node.mark.querySelector("title").textContent.split("\n");
    add(details, "b", heading);
    for (const fact of facts) add(details, "p", fact);
    for (const text of new Set(own.map(link => link.textContent))) add(details, "p", text, { class: "wire" });
    if (!approach) return settle();
    // Near enough that its closest neighbours stand apart, with the node in the middle.
    const gaps = nodes.map(other => Math.hypot(other.x - node.x, other.y - node.y)).sort((a, b) => a - b);
    const zoom = Math.min(width, height) / 2 / (gaps[Math.min(30, gaps.length - 1)] || 1);
    move({ x: node.x, y: node.y, zoom: Math.max(1, Math.min(100, zoom)) });
  }

  function zoomBy(factor, about = at, wait = 0) {
    const zoom = Math.max(Math.min(1, whole.zoom), Math.min(400, at.zoom * factor)), kept = at.zoom / zoom;
    const to = { x: about.x + (at.x - about.x) * kept, y: about.y + (at.y - about.y) * kept, zoom };
    move(zoom === 1 && factor < 1 ? home : to, wait);
  }
  const pixels = () => map.ownerSVGElement.getBoundingClientRect().width / width;
  function pointed(event) {
    const box = map.ownerSVGElement.getBoundingClientRect();
    return {
      x: at.x + ((event.clientX - box.left) / pixels() - width / 2) / at.zoom,
      y: at.y + ((event.clientY - box.top) / pixels() - height / 2) / at.zoom,
    };
  }

  const actions = { in: () => zoomBy(2), out: () => zoomBy(0.5), home: () => move(home), whole: () => move(whole) };
  const sheet = map.ownerSVGElement, fingers = new Map();
  let dragged = 0;
  sheet.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey) return;  // a plain wheel scrolls the page
    event.preventDefault();
    zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), pointed(event), 120);
  }, { passive: false });
  sheet.addEventListener("dblclick", event => zoomBy(event.shiftKey ? 0.5 : 2, pointed(event)));
  sheet.addEventListener("pointerdown", event => {
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, event);
    dragged = 0;
  });
  sheet.addEventListener("pointermove", event => {
    const before = fingers.get(event.pointerId);
    if (!before || !event.buttons) return;
    const dx = event.clientX - before.clientX, dy = event.clientY - before.clientY;
    if ((dragged = Math.max(dragged, Math.hypot(dx, dy))) < 4) return;
    sheet.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, event);
    const other = [...fingers.values()].find(finger => finger !== event), unit = pixels() * at.zoom;
    const apart = finger => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
    if (other) zoomBy(apart(event) / apart(before), pointed(other), 120);
    else move({ x: at.x - dx / unit, y: at.y - dy / unit, zoom: at.zoom }, 120);
  });
  sheet.addEventListener("pointerup", event => fingers.delete(event.pointerId));
  sheet.addEventListener("click", event => {
    if (dragged < 4) choose(named.get(event.target.closest("[data-node]")?.dataset.node), false);
  });

  search.addEventListener("input", () => {
    const words = plain(search.value.trim());
    const place = node => node.name === search.value ? 0 : node.key === words ? 1 : node.key.startsWith(words) ? 2 : 3;
    const found = words ? ranked.filter(node => node.key.includes(words)).sort((a, b) => place(a) - place(b)) : [];
    matches.replaceChildren();
    for (const node of found.slice(0, 8)) add(matches, "button", node.name, { type: "button", class: "place" });
    if (found.length > 8) add(matches, "small", `and ${found.length - 8} more`);
    if (words && !found.length) add(matches, "small", "No node has this in its name.");
  });
  search.addEventListener("keydown", event => {
    event.stopPropagation();  // or a notebook takes the letters for its shortcuts
    if (event.key !== "Enter") return;
    event.preventDefault();
    matches.querySelector("button")?.click();
  });
  form.addEventListener("submit", event => event.preventDefault());
  form.querySelector(".chooser").addEventListener("change", settle);
  form.addEventListener("click", event => {
    actions[event.target.dataset.zoom]?.();
    if (!event.target.matches(".place")) return;
    choose(named.get(event.target.textContent), true);
    figure.scrollIntoView({ block: "nearest" });
  });
  form.classList.add("live");
}
