// A curve with its error band.
"use strict";

const SHEET = { width: 320, height: 220, left: 52, right: 308, top: 10, bottom: 182 };
const LOG_RATIO = 20; // a curve that rises more than this many times is drawn on a log scale

/** About five round values between two. @param {number} low @param {number} high */
function roundTicks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = decade * ([1, 2, 5].find((each) => (high - low) / (each * decade) <= 6) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => rounded((first + n) * step));
}

/** @param {number} low @param {number} high */
function logTicks(low, high) {
  const decades = roundTicks(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))).filter(Number.isInteger);
  const ticks = decades.flatMap((power) => (high / low < 1000 ? [1, 3] : [1]).map((digit) => digit * 10 ** power));
  return ticks.filter((tick) => tick >= low && tick <= high).map((tick) => rounded(tick));
}

/** @param {number[]} xs @param {Estimate[]} ys @param {string} xLabel @param {string} caption */
function chart(xs, ys, xLabel, caption) {
  const [below, above] = [-1, 1].map((sign) => ys.map(({ value, error }) => value + sign * error));
  const margin = 1e-3 * Math.max(...above.map(Math.abs)) || 1;
  const isLog = Math.min(...below) > 0 && Math.max(...above) > LOG_RATIO * Math.min(...below);
  const [low, high] = [Math.min(...below) - (isLog ? 0 : margin), Math.max(...above) + margin];
  const [first, last] = [xs[0], xs[xs.length - 1]];
  const stretch = isLog ? Math.log : Number;
  const { width, height, left, right, top, bottom } = SHEET;
  const X = (/** @type {number} */ x) => left + ((right - left) * (x - first)) / (last - first);
  const Y = (/** @type {number} */ y) =>
    bottom + ((top - bottom) * (stretch(y) - stretch(low))) / (stretch(high) - stretch(low));
  const path = (/** @type {number[]} */ values) => values.map((y, n) => `${X(xs[n]).toFixed(1)},${Y(y).toFixed(1)}`);
  const drawing = element(
    "svg:svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${caption}, against ${xLabel}` },
    ...roundTicks(first, last).flatMap((x) => [
      element("svg:line", { x1: X(x), x2: X(x), y1: top, y2: bottom }),
      element("svg:text", { x: X(x), y: bottom + 15, "text-anchor": "middle" }, `${x}`),
    ]),
    ...(isLog ? logTicks : roundTicks)(low, high).flatMap((y) => [
      element("svg:line", { x1: left, x2: right, y1: Y(y), y2: Y(y) }),
      element("svg:text", { x: left - 5, y: Y(y) + 4, "text-anchor": "end" }, `${y}`),
    ]),
    element("svg:polygon", { points: [...path(below), ...path(above).reverse()].join(" ") }),
    element("svg:polyline", { points: path(ys.map(({ value }) => value)).join(" ") }),
    element("svg:text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, xLabel),
  );
  return element("figure", { class: "chart" }, element("figcaption", {}, caption), drawing);
}
