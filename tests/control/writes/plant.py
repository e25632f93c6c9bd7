"""A battery behind another integration's entities, whose faults each test chooses."""

from dataclasses import dataclass, field

from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.helpers.entity import Entity
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockEntityPlatform

MINUTE, HOUR, DAY = 60, 3600, 86400


class Control(Entity):
    """An entity of a setting that a device holds. As it comes, it has no fault."""

    _attr_should_poll = False
    lands_after = 0
    """The seconds that a write takes to reach the device. None drops it."""
    echoes = False
    stale = False
    """Whether it reads its device only when it is asked to."""
    clamp = staticmethod(lambda value: value)
    failure = None
    lie = None
    is_there = staticmethod(lambda: True)

    def __init__(self, plant, name, value):
        self.plant, self.held, self._shown = plant, value, value
        self._attr_name = self._attr_unique_id = name
        self.sent, self._on_the_way = [], []

    @property
    def shown(self):
        return self._shown if self.lie is None else self.lie

    @property
    def available(self):
        return self.is_there()

    async def async_update(self):
        self._shown = self.held

    async def receive(self, value):
        if self.failure:
            raise self.failure
        self.sent.append(value)
        self.plant.sent.append((self.name, value))
        if self.lands_after is not None:
            self._on_the_way.append((self.plant.now + self.lands_after, value))
        self.land()
        if self.echoes:
            self._shown = value
        self.plant.show()

    def land(self):
        while self._on_the_way and self._on_the_way[0][0] <= self.plant.now:
            self.held = self.clamp(self._on_the_way.pop(0)[1])
        if not self.stale:
            self._shown = self.held

    def change(self, **attributes):
        """Change the entity or its device, and show that at once."""
        for name, value in attributes.items():
            setattr(self, name, value)
        self.land()
        self.plant.show()

    def ignore_requests(self):
        """Let it pay no heed to a request for a fresh state."""

        async def nothing():
            pass

        self.async_update = nothing


class Number(Control, NumberEntity):
    """Its values, as the tests see them, are in the unit without a prefix."""

    low, grid, unit = 0, 1, "W"
    is_blank, blank = False, None

    def __init__(self, plant, name, value, high, **attributes):
        super().__init__(plant, name, value)
        self.high = high
        vars(self).update(attributes)

    @property
    def _factor(self):
        return {"kW": 1000, "mA": 0.001}.get(self.unit, 1)

    @property
    def native_value(self):
        return self.blank if self.is_blank else self.shown / self._factor

    native_min_value = property(lambda self: self.low / self._factor)
    native_max_value = property(lambda self: self.high / self._factor)
    native_step = property(lambda self: self.grid / self._factor)
    native_unit_of_measurement = property(lambda self: self.unit)

    async def async_set_native_value(self, value):
        await self.receive(round(value * self._factor, 6))


class Select(Control, SelectEntity):
    def __init__(self, plant, name, value, *others):
        super().__init__(plant, name, value)
        self.choices = [option for option in (value, *others) if option]

    options = property(lambda self: self.choices)
    current_option = property(lambda self: self.shown)

    async def async_select_option(self, option):
        await self.receive(option)


class Switch(Control, SwitchEntity):
    is_on = property(lambda self: self.shown)

    async def async_turn_on(self, **_):
        await self.receive(True)

    async def async_turn_off(self, **_):
        await self.receive(False)


@dataclass
class Plant:
    """10 kWh at 61 %. Its power is the house's demand, as far as `allows` lets it."""

    home: object
    soc: float = 61
    demand: float = 0
    """In W. It is negative while the sun has a surplus."""
    allows: object = lambda demand: demand
    reported: dict = field(default_factory=dict)
    """States that its sensors show in place of the true ones."""
    sign: int = 1
    is_silent: bool = False
    now: float = 0
    controls: list = field(default_factory=list)
    sent: list = field(default_factory=list)

    @property
    def power(self):
        return self.allows(self.demand)

    async def add(self, kind, name, *arguments, platform="other", **attributes):
        """Give it a control of this class."""
        hass, domain = self.home.hass, kind.__name__.lower()
        control = kind(self, name, *arguments, **attributes)
        control.entity_id = f"{domain}.{name.lower()}"
        await async_setup_component(hass, domain, {})
        entities = MockEntityPlatform(hass, domain=domain, platform_name=platform)
        await entities.async_add_entities([control])
        self.controls.append(control)
        return control

    async def add_gate(self, value=2000, high=5000, name="charge_power", **attributes):
        """Give it a number that limits the charge, in W or at 50 V."""
        gate = await self.add(Number, name, value, high, **attributes)
        volts = 50 if gate.unit == "A" else 1
        self.allows = lambda demand: (
            demand if gate.held < 0 else max(demand, -gate.held * volts)
        )
        return gate

    async def add_soc_limit(self, value=95, **attributes):
        """Give it a number for the highest SOC, which has no effect by itself."""
        return await self.add(Number, "max_soc", value, 100, unit="%", **attributes)

    async def steward(self, gate=None, limit=None, sensors=None, **options):
        """Add it as a bank of sensors, with these controls."""
        self.show()
        self.home.sims.append(self)
        sensors = {"power": "sensor.power"} if sensors is None else sensors
        options |= {"limit_source": "number", "gate": gate is not None}
        for name, control in (("gate_entity", gate), ("soc_limit_entity", limit)):
            options |= {name: control.entity_id} if control else {}
        return await self.home.add_entities(
            options, soc="sensor.soc", rated_energy=10, **sensors
        )

    def advance(self, seconds):
        self.now += seconds
        self.soc = min(max(self.soc - self.power * seconds / HOUR / 100, 0), 100)
        for control in self.controls:
            control.land()
        self.show()

    def show(self):
        for control in self.controls:
            control.async_write_ha_state()
        if self.is_silent:
            return
        power = self.sign * self.power
        for name, value, unit in (
            ("soc", round(self.soc, 1), "%"),
            ("power", power, "W"),
            ("charge", max(-power, 0), "W"),
            ("discharge", max(power, 0), "W"),
        ):
            self.home.hass.states.async_set(
                f"sensor.{name}",
                self.reported.get(name, value),
                {"unit_of_measurement": unit},
            )


async def statuses(steward, polls, seconds=10):
    """Poll, and give the statuses that were shown, without repeats."""
    seen = [steward["care_status"]]
    for _ in range(polls):
        await steward.poll(seconds=seconds)
        seen += [steward["care_status"]] if steward["care_status"] != seen[-1] else []
    return seen
