// Tables sort by any column. Numbers start with the largest; cells with no value stay last.

const NAMES = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const numeric = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");

  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const key = numeric ? Number(cell.dataset.value) : cell.textContent;
    return { row, key, blank: numeric ? Number.isNaN(key) : !key };
  });
  const compare = numeric ? (a, b) => (a > b) - (a < b) : NAMES.compare;
  rows.sort((a, b) => a.blank - b.blank || compare(a.key, b.key) * (descending ? -1 : 1));
  for (const { row } of rows) body.append(row);
}

function prepareTables() {
  for (const frame of document.querySelectorAll(".waiting")) {
    frame.addEventListener("scroll", () => frame.classList.remove("waiting"), { once: true });
  }
  for (const heading of document.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortBy(heading));
  }
}
