// Text only ever reaches the page as text: the content security policy forbids parsing markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "") {
  return Object.assign(document.createElement(tag), { className });
}

/** Leaves unchanged text alone, so that it can be selected and copied. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Gives `parent` exactly `count` children, making those it lacks. */
export function resize(parent, count, make) {
  while (parent.childElementCount > count) parent.lastElementChild.remove();
  while (parent.childElementCount < count) parent.append(make());
}
