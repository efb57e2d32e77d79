// The tree on the page: folding, panning, zooming, searching, and lighting a cut set.

const MARGIN = 20;
const TALLEST = 720;
// The least scales that the viewer chooses by itself: to read, and to see the whole.
const LEGIBLE = 0.6;
const OVERVIEW = 0.45;

function svgElement(name, attributes = {}, markup = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.innerHTML = markup;
  return element;
}

/** A small label at the foot of a gate. Its text is ours, never the model's. */
function pill(box, text, kind) {
  const half = text.length > 1 ? 7 + 3 * text.length : 7;
  return (
    `<g class="pill ${kind}" transform="translate(0 ${box.height + 1})">` +
    `<rect x="${-half}" y="1" width="${2 * half}" height="14" rx="7"/>` +
    `<text y="11.5">${text}</text></g>`
  );
}

function drawBox(box, attributes, foot) {
  const element = svgElement("g", attributes, box.markup() + foot);
  if (box.hint) element.appendChild(svgElement("title")).textContent = box.hint;
  return element;
}

/** Widths were estimated with no font at hand, so a line in a rare script may be too long. */
function squeezeText(elements) {
  const texts = elements.flatMap((element) => [...element.querySelectorAll("[data-room]")]);
  for (const text of texts.filter((t) => t.getComputedTextLength() > t.dataset.room)) {
    text.setAttribute("textLength", text.dataset.room);
    text.setAttribute("lengthAdjust", "spacingAndGlyphs");
  }
}

function readBoxes(data) {
  const elements = data.elements.map(([name, label, holds]) => ({
    name,
    hint: label ? `${name}: ${label}` : name,
    words: `${name}\n${label}`.normalize("NFKC").toLowerCase(),
    holds: BigInt(`0x${holds}`),
  }));
  const boxes = data.boxes.map(([element, face], place) => {
    const [shapes, height] = data.faces[face];
    const markup = () => shapes.map((shape) => data.shapes[shape]).join("");
    return { ...elements[element], place, markup, height };
  });
  data.boxes.forEach(([, , parent, columns, home, descendants], place) => {
    const box = boxes[place];
    box.columns = columns.map((column) => column.map((input) => boxes[input]));
    Object.assign(box, { parent: boxes[parent], home: boxes[home], descendants });
    box.inputs = box.columns.flat();
  });
  return boxes;
}

class Viewer {
  constructor(panel) {
    const data = JSON.parse(panel.querySelector("script").textContent);
    this.panel = panel;
    this.sizes = data.sizes;
    this.boxes = readBoxes(data);
    this.roots = data.roots.map((root) => this.boxes[root]);
    this.drawn = new Map();
    this.lit = new Set();
    this.matches = [];
    this.current = null;

    this.canvas = panel.querySelector(".canvas");
    this.search = panel.querySelector("input");
    this.scene = this.canvas.appendChild(svgElement("g", { class: "scene" }));
    this.wires = this.scene.appendChild(svgElement("path", { class: "wires" }));
    this.litWires = this.scene.appendChild(svgElement("path", { class: "wires lit" }));
    this.listenToControls();
    this.listenToPointer();

    const room = Math.max(this.canvas.clientWidth, 700) - 2 * MARGIN;
    const fitsAt = (scale) => (layout) =>
      layout.width * scale <= room && layout.height * scale <= TALLEST;
    const gates = new Set(this.boxes.filter((box) => box.inputs.length));
    this.isSmall = gates.size < 100 && fitsAt(LEGIBLE)(layOut(this.roots, gates, this.sizes));
    this.opened = this.isSmall ? gates : openWithin(this.roots, this.sizes, fitsAt(0.78));
    this.draw();
    const needed = this.layout.height * Math.min(1, Math.max(room / this.layout.width, LEGIBLE));
    const height = Math.min(Math.max(needed, this.isSmall ? 180 : 540), TALLEST);
    this.canvas.style.height = `${height + 2 * MARGIN}px`;
    this.fit(this.isSmall ? OVERVIEW : LEGIBLE);
  }

  draw() {
    this.layout = layOut(this.roots, this.opened, this.sizes);
    const { places, wireTo } = this.layout;
    for (const [box, element] of this.drawn) {
      if (places.has(box)) continue;
      element.remove();
      this.drawn.delete(box);
    }
    const fresh = [];
    const matches = new Set(this.matches);
    for (const [box, { x, y }] of places) {
      if (!this.drawn.has(box)) {
        this.drawn.set(box, this.scene.appendChild(this.elementOf(box)));
        fresh.push(this.drawn.get(box));
      }
      const element = this.drawn.get(box);
      element.setAttribute("transform", `translate(${x} ${y})`);
      if (box.inputs.length) element.setAttribute("aria-expanded", this.opened.has(box));
      element.classList.toggle("pruned", Boolean(box.pruned));
      element.classList.toggle("lit", this.lit.has(box));
      element.classList.toggle("match", matches.has(box));
      element.classList.toggle("current", box === this.current);
    }
    squeezeText(fresh);
    const shown = [...places.keys()];
    const onPath = shown.filter((box) => this.lit.has(box) && this.lit.has(box.parent));
    this.wires.setAttribute("d", shown.map(wireTo).join(""));
    this.litWires.setAttribute("d", onPath.map(wireTo).join(""));
    this.panel.classList.toggle("lighting", this.lit.size > 0);
  }

  elementOf(box) {
    const attributes = { class: "box", "data-place": box.place, "data-name": box.name };
    if (box.inputs.length || box.home) Object.assign(attributes, { role: "button", tabindex: 0 });
    const pills =
      pill(box, `+${box.descendants}`, "more") + pill(box, "−", "less") + pill(box, "+", "rest");
    return drawBox(box, attributes, box.inputs.length ? pills : "");
  }

  // The view.

  look(x, y, scale) {
    this.view = { x, y, scale };
    this.scene.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  /** Shows it all, or else the top at the `least` scale. */
  fit(least = 0) {
    const { width, height, places } = this.layout;
    const [across, down] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const whole = Math.min((across - 2 * MARGIN) / width, (down - 2 * MARGIN) / height, 1);
    const scale = Math.max(whole, least, 1e-4);
    const middle = width * scale > across ? places.get(this.roots[0]).x : width / 2;
    this.look(across / 2 - middle * scale, MARGIN, scale);
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const { view } = this;
    const scale = Math.min(Math.max(view.scale * factor, 1e-4), 4);
    const by = scale / view.scale;
    this.look(x - (x - view.x) * by, y - (y - view.y) * by, scale);
  }

  pan(x, y) {
    this.look(this.view.x + x, this.view.y + y, this.view.scale);
  }

  // What the reader does.

  reveal(box) {
    for (let below = box; below.parent; below = below.parent) {
      const gate = below.parent;
      this.opened.add(gate);
      if (!gate.pruned?.some(([input]) => input === below)) gate.pruned = null;
    }
  }

  goTo(box) {
    this.current = box;
    this.reveal(box);
    this.draw();
    const { x, y } = this.layout.places.get(box);
    const scale = Math.max(this.view.scale, 0.85);
    const down = Math.min(this.canvas.clientHeight / 2 - (y + box.height / 2) * scale, MARGIN);
    this.look(this.canvas.clientWidth / 2 - x * scale, down, scale);
  }

  /** A gate stays under the pointer while its branch folds or opens. */
  activate(box) {
    if (box.home) {
      this.opened.add(box.home);
      this.goTo(box.home);
    } else if (box.inputs.length) {
      const before = this.layout.places.get(box);
      this.beforeSearch = null;
      if (box.pruned) box.pruned = null;
      else if (!this.opened.delete(box)) this.opened.add(box);
      this.draw();
      const after = this.layout.places.get(box);
      this.pan((before.x - after.x) * this.view.scale, (before.y - after.y) * this.view.scale);
    }
  }

  show(gates, least) {
    for (const box of this.boxes) box.pruned = null;
    this.opened = new Set(gates.filter((box) => box.inputs.length));
    this.draw();
    this.fit(least);
  }

  /** Whole names come before parts of names and labels. */
  find(text) {
    const wanted = text.trim().normalize("NFKC").toLowerCase();
    const found = wanted ? this.boxes.filter((box) => box.words.includes(wanted)) : [];
    const rank = (box) => (box.name === text ? 0 : box.words.startsWith(`${wanted}\n`) ? 1 : 2);
    this.matches = found.sort((a, b) => rank(a) - rank(b));
    this.current = null;
    this.beforeSearch ??= this.opened;
    for (const box of this.boxes) box.pruned = null;
    this.opened = new Set(this.beforeSearch); // or each letter typed would leave a branch open
    if (!wanted) this.beforeSearch = null;
    this.nextMatch(1);
  }

  nextMatch(step) {
    const { matches } = this;
    const place = (matches.indexOf(this.current) + step + matches.length) % matches.length;
    const words = matches.length ? `${place + 1} of ${matches.length}` : "no match";
    this.panel.querySelector("output").value = this.search.value.trim() ? words : "";
    if (matches.length) return this.goTo(matches[place]);
    this.draw();
    this.fit(OVERVIEW);
  }

  /** Lights what holds under a cut set, on its way up to a root. `null` lights nothing. */
  light(row) {
    const holds = (box) => row !== null && ((box.holds >> BigInt(row)) & 1n) === 1n;
    const isCoupling = (root) => root !== this.roots[0];
    const starts = this.roots.flatMap((root) => (isCoupling(root) ? root.inputs : [root]));
    this.lit = new Set(starts.filter(holds));
    for (const box of this.lit) {
      for (const next of box.home ? [box.home] : box.inputs) if (holds(next)) this.lit.add(next);
    }
    this.beforeLight ??= this.opened;
    const path = new Set(this.lit);
    for (const box of path) if (box.parent) path.add(box.parent);
    const gates = [...path].filter((box) => box.inputs.some((input) => path.has(input)));
    if (row === null || this.isSmall) {
      this.show([...this.beforeLight, ...gates], OVERVIEW);
    } else {
      this.showOnly(gates, path);
    }
    if (row === null) this.beforeLight = null;
  }

  /** In a large tree, a path would be lost among the other inputs of its gates. */
  showOnly(gates, path) {
    for (const box of this.boxes) box.pruned = null;
    for (const gate of gates) {
      const kept = gate.inputs.filter((input) => path.has(input));
      if (kept.length < gate.inputs.length) gate.pruned = kept.map((input) => [input]);
    }
    this.opened = new Set(gates);
    this.draw();
    this.fit(OVERVIEW);
  }

  listenToControls() {
    const actions = {
      expand: () => this.show(this.boxes),
      collapse: () => this.show(this.roots.slice(0, 1), LEGIBLE),
      in: () => this.zoom(1.3),
      out: () => this.zoom(1 / 1.3),
      fit: () => this.fit(),
    };
    for (const button of this.panel.querySelectorAll("[data-action]")) {
      button.addEventListener("click", actions[button.dataset.action]);
    }
    this.search.addEventListener("input", () => this.find(this.search.value));
    this.search.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.nextMatch(event.shiftKey ? -1 : 1);
    });
    this.canvas.addEventListener("keydown", (event) => {
      const activate = () => this.activateAt(event.target);
      const action = {
        ArrowLeft: () => this.pan(80, 0),
        ArrowRight: () => this.pan(-80, 0),
        ArrowUp: () => this.pan(0, 80),
        ArrowDown: () => this.pan(0, -80),
        "+": actions.in,
        "-": actions.out,
        Enter: activate,
        " ": activate,
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    });
  }

  activateAt(target) {
    const element = target.closest(".box");
    if (element) this.activate(this.boxes[element.dataset.place]);
  }

  listenToPointer() {
    const { canvas } = this;
    const pointers = new Map();
    let travelled = 0;
    const at = (event) => {
      const { left, top } = canvas.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button === 0) pointers.set(event.pointerId, at(event));
      travelled = 0;
    });
    window.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      const now = at(event);
      const other = [...pointers.values()].find((place) => place !== before);
      pointers.set(event.pointerId, now);
      travelled += apart(now, before);
      if (other) this.zoom(apart(now, other) / apart(before, other), ...other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    });
    for (const ending of ["pointerup", "pointercancel"]) {
      window.addEventListener(ending, (event) => pointers.delete(event.pointerId));
    }
    canvas.addEventListener("click", (event) => {
      if (travelled < 6) this.activateAt(event.target);
    });
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // the page must still scroll
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-60, Math.min(event.deltaY, 60)) / 200), ...at(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }
}
