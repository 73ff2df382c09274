// Making and finding elements. Text is only ever set as text.
"use strict";

/**
 * @param {string} tag With the prefix "svg:" for a drawing's.
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function element(tag, attributes = {}, ...children) {
  const made = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} selector @returns {HTMLElement[]} */
function all(selector) {
  return [...document.querySelectorAll(selector)].map((each) => /** @type {HTMLElement} */ (each));
}

/** @param {string} name A control of the page's form. */
function control(name) {
  return /** @type {HTMLInputElement} */ (document.forms[0].elements.namedItem(name));
}

/** Keep the form's values in the address. @param {string[]} names */
function remember(names) {
  const query = new URLSearchParams(names.map((name) => [name, control(name).value]));
  try {
    history.replaceState(null, "", `?${query}${location.hash}`);
  } catch {
    // Safari limits how often; the next change puts it right.
  }
}

document.forms[0]?.addEventListener("submit", (event) => event.preventDefault());
