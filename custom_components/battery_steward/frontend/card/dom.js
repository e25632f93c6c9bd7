// Describe elements, and bring the page in line with a description. Nothing
// here parses markup, so a name from a device can only ever be text.

const SVG_TAGS = new Set(["svg", "path"]);
const handlers = new WeakMap();

/** Describe an element. Attributes and children that are null or false are left out. */
export function h(tag, attributes = {}, ...children) {
  return { tag, attributes, children: present(children) };
}

export const icon = (name) =>
  h("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });

/** A link that Home Assistant follows without loading the page again. */
export const link = (href, attributes, ...children) => h("a", { href, ...attributes }, children);

/** Give a share of 100 as a CSS length that stays inside its box. */
export const share = (percent) =>
  `${Math.min(Math.max(percent, 0), 100).toFixed(2)}%`;

/** Change only what differs, so that focus, selection and transitions survive. */
export function render(parent, children) {
  const wanted = present(children);
  wanted.forEach((child, index) => {
    const name = child.tag ?? "#text";
    let node = parent.childNodes[index];
    if (node?.nodeName.toLowerCase() !== name) {
      const stale = node;
      node = create(child.tag);
      if (stale) stale.replaceWith(node);
      else parent.append(node);
    }
    if (child.tag) update(node, child);
    else if (node.data !== String(child)) node.data = child;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const given = (value) => value != null && value !== false;
const present = (children) => children.flat(Infinity).filter(given);

function create(tag) {
  if (!tag) return document.createTextNode("");
  return SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
}

function update(element, { attributes: { on = {}, ...attributes }, children }) {
  for (const name of element.getAttributeNames()) {
    if (!given(attributes[name])) element.removeAttribute(name);
  }
  for (const [name, value] of Object.entries(attributes)) {
    const text = value === true ? "" : String(value);
    if (given(value) && element.getAttribute(name) !== text) {
      element.setAttribute(name, text);
    }
  }
  handlers.set(element, on);
  for (const type of Object.keys(on)) element.addEventListener(type, dispatch);
  render(element, children);
}

function dispatch(event) {
  handlers.get(event.currentTarget)[event.type]?.(event);
}
