// One titled section of the panel.

import { h } from "../card/dom.js";

/** `name` is its class, and names its title among the texts. */
export const sheet = ({ words }, name, ...children) =>
  h("section", { class: `sheet ${name}-sheet` }, h("h2", {}, words.say(`title_${name}`)), children);

export const hint = (text) => h("p", { class: "hint" }, text);
