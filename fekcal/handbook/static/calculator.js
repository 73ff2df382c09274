// Answer as the user types.
"use strict";

const CURVE_POINTS = 120;
const form = new Form(JSON.parse(all("#data")[0].textContent ?? ""));

/** The curves change only with the shape, so the last ones are kept. @type {{shape: string, charts: Element[]}} */
let last = { shape: "", charts: [] };

/** @param {Specimen} specimen */
function curves(specimen) {
  const shape = `${specimen.fit.key} ${specimen.spanned}`;
  if (shape !== last.shape) last = { shape, charts: newCharts(specimen) };
  return last.charts;
}

/** @param {Specimen} specimen */
function newCharts(specimen) {
  const alphas = evenly(...specimen.fit.range, CURVE_POINTS);
  return specimen.fit.curves.map((series) => {
    const [digit, place] = lastPlace(100 * (series.fit_error + series.solve_error) || ROUND_OFF);
    const caption = `${nameOf(specimen.fit, series)} = ${series.normalization}, within ${rounded(digit * 10 ** place)}%`;
    return chart(alphas, alphas.map((alpha) => specimen.normalized(series, alpha)), "alpha", caption);
  });
}

/** Whatever fails, no earlier value stays on the page. @param {() => void} prepare */
function update(prepare) {
  const [answer, charts] = [all("#answer")[0], all("#charts")[0]];
  const opened = all("#answer details[open]").map((each) => each.className);
  let [answered, drawn] = [/** @type {Element[]} */ ([]), /** @type {Element[]} */ ([])];
  try {
    prepare();
    const specimen = form.specimen();
    drawn = curves(specimen);
    answered = new Answer(form, specimen).elements();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    answered = [element("p", { class: "refusal" }, error.message)];
  } finally {
    answer.replaceChildren(...answered);
    charts.replaceChildren(...drawn);
    form.arrange();
  }
  for (const each of all("#answer details")) each.toggleAttribute("open", opened.includes(each.className));
  for (const figure of all("[data-case]")) figure.hidden = figure.dataset.case !== form.fit.key;
}

document.forms[0].addEventListener("input", ({ target }) => {
  update(() => {
    if (target instanceof HTMLInputElement) form.edited.add(target.name);
    if (target === control("units")) form.convert();
    if (target === control("case")) form.startCase();
    form.arrange();
    remember(form.names);
  });
});

// Going back between this page's sections brings an older address.
addEventListener("popstate", () => remember(form.names));

update(() => {
  form.start();
  if (location.search) form.restore(new URLSearchParams(location.search));
});
