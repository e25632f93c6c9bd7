// The card's options, and the form that the frontend builds from them.

import { pageWords } from "./words.js";

const SWITCHES = ["show_controls", "show_modules", "show_parallel", "show_details"];
const TEXT_OPTIONS = ["config_entry_id", "title"];

/** Check a card's configuration, and fill in its defaults. */
export function completed(config) {
  const expect = (names, type, complaint) => {
    for (const name of names) {
      if (config[name] != null && typeof config[name] !== type) {
        throw new Error(pageWords().say(complaint, { name }));
      }
    }
  };
  expect(SWITCHES, "boolean", "option_not_boolean");
  expect(TEXT_OPTIONS, "string", "option_not_text");
  const switches = SWITCHES.map((name) => [name, config[name] ?? true]);
  return { ...config, ...Object.fromEntries(switches) };
}

export const editorForm = () => ({
  schema: [
    {
      name: "config_entry_id",
      selector: { config_entry: { integration: "battery_steward" } },
    },
    { name: "title", selector: { text: {} } },
    ...SWITCHES.map((name) => ({ name, default: true, selector: { boolean: {} } })),
  ],
  computeLabel: ({ name }) => pageWords().say(`option_${name}`),
  computeHelper({ name }) {
    const words = pageWords();
    return words.knows(`help_${name}`) ? words.say(`help_${name}`) : undefined;
  },
  assertConfig: completed,
});
