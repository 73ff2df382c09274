// Search and filters.
"use strict";

const FILTERS = ["words", "kind", "dimension", "loading"];

function filter() {
  const [words, kind, dimension, loading] = FILTERS.map((name) => control(name).value);
  const wanted = words.toLowerCase().split(/\s+/);
  const cards = all(".gallery li");
  for (const card of cards) {
    const { dataset } = card;
    const text = `${card.textContent} ${dataset.words}`.toLowerCase();
    card.hidden = !(
      wanted.every((word) => text.includes(word)) &&
      [dataset.kind, ""].includes(kind) &&
      [dataset.dimension, ""].includes(dimension) &&
      [...JSON.parse(dataset.loadings ?? "[]"), ""].includes(loading)
    );
  }
  all("#count")[0].textContent = `${cards.filter((card) => !card.hidden).length} of ${cards.length}`;
}

for (const [name, value] of new URLSearchParams(location.search)) {
  if (FILTERS.includes(name)) control(name).value = value;
}
document.forms[0].addEventListener("input", () => {
  filter();
  remember(FILTERS.filter((name) => control(name).value));
});
filter();
