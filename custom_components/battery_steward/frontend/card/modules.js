// The card's tables of modules: the everyday one, and the one under the details.

import { h, icon } from "./dom.js";
import { parallelIsWrong } from "./parallel.js";
import { flowOf, hasHealth } from "./summary.js";
import { anyHas, levelColumn, meter, moduleTable } from "./table.js";

/** Balancing targets show here only while acted on, and circulating currents while too high. */
export const everydayTable = (view) =>
  moduleTable(view, {
    name: "everyday",
    overview: true,
    underName: (module) => facts(view, module),
    columns: {
      soc: levelColumn(view),
      power: powerColumn(view, view.balancing),
      circulating: parallelIsWrong(view) && circulatingColumn(view),
    },
  });

/** What the everyday table leaves out, if that is anything. */
export function sharingTable(view) {
  const columns = {
    power: !view.balancing && anyHas(view.modules, "target_power") && powerColumn(view, true),
    circulating: !parallelIsWrong(view) && circulatingColumn(view),
  };
  return (columns.power || columns.circulating) && moduleTable(view, { name: "sharing", columns });
}

function facts({ words }, module) {
  const fact = (symbol, text, inWords) =>
    h("span", { role: "img", title: inWords, "aria-label": inWords }, icon(symbol), text);
  const temperature = words.temperature(module.temperature);
  return h(
    "div",
    { class: "facts" },
    hasHealth(module) && fact("heart-outline", words.health(module), words.healthInWords(module)),
    module.temperature != null && fact("thermometer", temperature, `${words.say("temperature")} ${temperature}`),
  );
}

function powerColumn({ bank, modules, words }, withTargets) {
  const targetOf = (module) => (withTargets ? module.target_power : null);
  const all = modules.flatMap((module) => [module.power, targetOf(module)]).filter((watts) => watts != null);
  if (all.length === 0) return null;
  const fullPower = 1.1 * Math.max(200, ...all.map(Math.abs));
  // The heading names the direction, so only a module that goes against it is negative.
  const sign = flowOf(bank.power) === "charging" ? -1 : 1;
  const format = (watts) =>
    fullPower < 10_000
      ? words.measure(watts && sign * watts, "W")
      : words.measure(watts && (sign * watts) / 1000, "kW", 1);
  const size = (watts) => (watts == null ? null : (100 * Math.abs(watts)) / fullPower);
  return {
    heading: words.say(`column_${flowOf(bank.power)}`),
    cell(module) {
      const { power, isolated } = module;
      if (isolated) return meter(format(power), { note: words.say("isolated") });
      const target = targetOf(module);
      const note = target != null && words.say("aim", { power: format(target) });
      return meter(format(power), { filled: size(power), kind: flowOf(power), tick: size(target), note });
    },
  };
}

function circulatingColumn({ config, modules, parallel, words }) {
  if (!config.show_parallel || !parallel || !anyHas(modules, "circulating")) return null;
  return {
    heading: words.say("column_circulating"),
    cell({ circulating, allowance, excluded }) {
      if (circulating == null) return meter(words.current(null), {});
      const size = Math.abs(circulating);
      return meter([excluded && icon("alert"), words.current(size)], {
        filled: allowance > 0 ? (100 * size) / allowance : 100,
        kind: excluded ? "over" : "within",
        note: words.say("of", { current: words.current(Math.max(allowance, 0)) }),
      });
    },
  };
}
