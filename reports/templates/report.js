"use strict";
// Filtering. Without this script the page shows everything, and the filter bar stays hidden.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const bar = document.getElementById("filter");
const search = bar.querySelector("input");
const toggles = all("[aria-pressed]", bar);
const clearButton = bar.querySelector("[type=reset]");
const results = all(".result");
const groups = all("[data-group]");
const openedByFilter = new Set();
const MOST_TO_UNFOLD = 200;

// A result is found by its own text, and by the text of the finding that it links to.
const items = all("[data-outcome]").map((element) => {
  const link = element.matches(".result") && element.querySelector("a");
  const told = link ? document.getElementById(link.hash.slice(1)) : element;
  return { element, text: `${element.dataset.words} ${told.textContent}`.toLowerCase() };
});

const isPressed = (toggle) => toggle.getAttribute("aria-pressed") === "true";

// "M-1" means that rule, and not M-10 as well.
function matcher(word) {
  if (!/^[a-z]+\d?-\d+$/.test(word)) return (text) => text.includes(word);
  const whole = new RegExp(`\\b${word}\\b`);
  return (text) => whole.test(text);
}

function applyFilter() {
  const matchers = search.value.toLowerCase().split(/\s+/).filter(Boolean).map(matcher);
  const outcomes = toggles.filter(isPressed).map((toggle) => toggle.value);
  const filtering = matchers.length + outcomes.length > 0;
  for (const { element, text } of items) {
    const wanted = !outcomes.length || outcomes.includes(element.dataset.outcome);
    element.hidden = !(wanted && matchers.every((matches) => matches(text)));
  }
  const shown = results.filter((result) => !result.hidden).length;
  for (const group of openedByFilter) group.open = false;
  openedByFilter.clear();
  for (const group of groups) {
    group.hidden = filtering && !group.querySelector("[data-outcome]:not([hidden])");
    if (filtering && shown <= MOST_TO_UNFOLD && group.matches("details:not([open], [hidden])")) {
      group.open = true;
      openedByFilter.add(group);
    }
  }
  document.body.classList.toggle("filtering", filtering);
  bar.querySelector("output").value = filtering ? `${shown} of ${results.length} results` : "";
  clearButton.hidden = !filtering;
}

function clearFilter() {
  search.value = "";
  for (const toggle of toggles) toggle.setAttribute("aria-pressed", "false");
  applyFilter();
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.closest("[hidden]")) clearFilter();
  if (target?.matches("details")) target.open = true;
}

search.addEventListener("input", applyFilter);
clearButton.addEventListener("click", clearFilter);
for (const toggle of toggles) {
  toggle.addEventListener("click", () => {
    toggle.setAttribute("aria-pressed", String(!isPressed(toggle)));
    applyFilter();
  });
}
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) reveal(link.hash);
});
bar.hidden = false;
reveal(location.hash);
