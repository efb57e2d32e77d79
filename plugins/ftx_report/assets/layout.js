// Places a tree's boxes in rows and slots, just as layout.py does.

/** The leftmost and the rightmost slot in each row of a subtree, the lowest row first. */
class Contour {
  constructor(rows) {
    this.sides = [Array(rows).fill(0), Array(rows).fill(0)];
    this.offsets = [0, 0];
  }

  get rows() {
    return this.sides[0].length;
  }

  at(side, depth) {
    return this.sides[side][this.rows - 1 - depth] + this.offsets[side];
  }

  move(by) {
    this.offsets = this.offsets.map((offset) => offset + by);
  }

  /** With `other` as close on its right as it can be; and how far that was moved. */
  join(other) {
    const shared = Math.min(this.rows, other.rows);
    let shift = -Infinity;
    for (let depth = 0; depth < shared; depth++) {
      shift = Math.max(shift, this.at(1, depth) - other.at(0, depth) + 1);
    }
    other.move(shift);
    const [kept, rest, side] = shared < this.rows ? [this, other, 1] : [other, this, 0];
    for (let depth = 0; depth < shared; depth++) {
      kept.sides[side][kept.rows - 1 - depth] = rest.at(side, depth) - kept.offsets[side];
    }
    return [kept, shift];
  }
}

/** A gate's inputs from left to right: all, or those that are left where it has been pruned. */
const columnsOf = (gate) => gate.pruned ?? gate.columns;

/** Where the boxes under `roots` go, with the gates in the set `opened` open. */
function layOut(roots, opened, sizes) {
  const above = { columns: roots.map((root) => [root]) };
  const gates = [above];
  for (const gate of gates) {
    for (const [first] of columnsOf(gate)) if (opened.has(first)) gates.push(first);
  }

  const contours = new Map();
  const distances = new Map();
  for (const gate of [...gates].reverse()) {
    let whole = null;
    const shifts = columnsOf(gate).map((column) => {
      const part = contours.get(column[0]) ?? new Contour(column.length);
      const [joined, shift] = whole ? whole.join(part) : [part, 0];
      whole = joined;
      return shift;
    });
    const middle = shifts[shifts.length - 1] / 2;
    whole.move(-middle);
    whole.sides.forEach((side, i) => side.push(-whole.offsets[i]));
    contours.set(gate, whole);
    distances.set(gate, shifts.map((shift) => shift - middle));
  }

  const places = new Map();
  const heights = [];
  let [left, right] = [Infinity, -Infinity];
  for (const gate of gates) {
    const from = places.get(gate) ?? { slot: 0, row: -1 };
    columnsOf(gate).forEach((column, i) => {
      const slot = from.slot + distances.get(gate)[i];
      [left, right] = [Math.min(left, slot), Math.max(right, slot)];
      column.forEach((box, depth) => {
        const row = from.row + 1 + depth;
        heights[row] = Math.max(heights[row] ?? 0, box.height + sizes.gap);
        places.set(box, { slot, row, stacked: column.length > 1 });
      });
    });
  }
  const tops = [0];
  for (const height of heights) tops.push(tops[tops.length - 1] + height);
  for (const place of places.values()) {
    place.x = (place.slot - left + 0.5) * sizes.slot;
    place.y = tops[place.row];
  }

  /** The line down to a box from its gate. Those of a stack join a line on its left. */
  function wireTo(box) {
    const [from, to] = [places.get(box.parent), places.get(box)];
    if (!from) return "";
    const bus = tops[from.row + 1] - sizes.bus;
    const end = to.stacked
      ? `H${to.x - sizes.slot / 2 + 2}V${to.y + 16}H${to.x - sizes.width / 2}`
      : `H${to.x}V${to.y}`;
    return `M${from.x} ${from.y + box.parent.height}V${bus}${end}`;
  }

  const height = tops[tops.length - 1] - sizes.gap / 2;
  return { places, wireTo, width: (right - left + 1) * sizes.slot, height };
}

/** Opens gates that `may` be opened, nearest the roots first, while the layout `fits`. */
function openWithin(roots, sizes, fits, may = () => true) {
  const opened = new Set();
  const queue = [...roots];
  for (const [tried, box] of queue.entries()) {
    if (tried > 300) break;
    if (!box.inputs.length || !may(box)) continue;
    opened.add(box);
    if (box === roots[0] || fits(layOut(roots, opened, sizes))) {
      for (const [input] of columnsOf(box)) if (input.inputs.length) queue.push(input);
    } else {
      opened.delete(box);
    }
  }
  return opened;
}
