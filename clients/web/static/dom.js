// Making and changing elements. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(text, onClick, title = "") {
  return Object.assign(element("button", "", text), { type: "button", onclick: onClick, title });
}

// Writing what is there already would still cost a layout.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

// Scrolls a row, or a run of them, to the middle of its pane. Unlike scrollIntoView, this leaves
// the page itself where it is.
export function centre(first, last = first) {
  const pane = first.closest(".scroll");
  const heading = first.closest("table").tHead.offsetHeight;
  const middle = (first.offsetTop + last.offsetTop + last.offsetHeight) / 2;
  pane.scrollTop = middle - (pane.clientHeight + heading) / 2;
}

// Whether its pane shows any of the row.
export function isInSight(row) {
  const { scrollTop, clientHeight } = row.closest(".scroll");
  const top = scrollTop + row.closest("table").tHead.offsetHeight;
  return row.offsetTop + row.offsetHeight > top && row.offsetTop < scrollTop + clientHeight;
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sentence = (text) => (text ? capital(text).replace(/[^.?]$/, "$&.") : "");
