"""Snapshots of rack modules on one bus."""

from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology


def rack(name, voltage=53.0, current=0.0, **readings):
    readings = {"rated_capacity": 100, "soc": 50} | readings
    return Module(id=name, name=name, voltage=voltage, current=current, **readings)


def bus(*modules, topology=Topology.PARALLEL, **readings):
    return Bank(topology=topology, modules=modules, **readings)
