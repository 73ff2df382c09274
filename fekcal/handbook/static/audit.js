// Sort the audit by any column.
"use strict";

/** @param {HTMLElement} heading @param {number} column */
function sortBy(heading, column) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const each of all("#audit th")) each.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = all("#audit tbody tr").sort((first, second) => {
    const [x, y] = [first, second].map((row) => /** @type {HTMLElement} */ (row.children[column]));
    const byKey = Number(x.dataset.key) - Number(y.dataset.key);
    return sign * (Number.isNaN(byKey) ? (x.textContent ?? "").localeCompare(y.textContent ?? "") : byKey);
  });
  all("#audit tbody")[0].append(...rows);
}

all("#audit th").forEach((heading, column) => heading.addEventListener("click", () => sortBy(heading, column)));
