// The card's entry point, which Home Assistant loads on every page.

// The frontend replaces the element registry as it starts, and would not find
// a card that was defined before then.
await customElements.whenDefined("home-assistant");

const { BatteryStewardCard } = await import("./card.js");
const { stewardEntity } = await import("./element.js");
const { pageWords } = await import("./words.js");

const TAG = "battery-steward-card";

if (!customElements.get(TAG)) {
  customElements.define(TAG, BatteryStewardCard);
  window.customCards ??= [];
  window.customCards.push({
    type: TAG,
    name: "Battery Steward",
    get description() {
      return pageWords().say("card_description");
    },
    preview: true,
    getEntitySuggestion(hass, entityId) {
      const entity = hass.entities[entityId];
      if (!stewardEntity(entity)) return null;
      const battery = hass.devices[entity.device_id]?.config_entry_id;
      return { config: { type: `custom:${TAG}`, config_entry_id: battery } };
    },
  });
}
