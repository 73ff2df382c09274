// Print what is folded away, and copy code at a press.
"use strict";

/** @type {HTMLElement[]} */
let folded = [];
addEventListener("beforeprint", () => {
  folded = all("details:not([open]):not(.code)");
  for (const each of folded) each.toggleAttribute("open", true);
});
addEventListener("afterprint", () => {
  for (const each of folded) each.toggleAttribute("open", false);
});

for (const code of all("#values pre")) {
  const button = element("button", { type: "button", class: "copy screen" }, "Copy");
  button.addEventListener("click", () => {
    getSelection()?.selectAllChildren(code); // so that it can be copied by hand, where the browser forbids this
    navigator.clipboard?.writeText(code.textContent ?? "").catch(() => {});
  });
  code.before(button);
}
