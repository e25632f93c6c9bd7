"""From a value to a profile register's words and back, without the reader's code."""

import struct
from collections.abc import Sequence
from math import nan

from custom_components.battery_steward.devices.profile.values import Register

type Value = float | str | list[float] | None


def _bits(register: Register) -> int:
    return register.bits[1] if register.bits else int(register.type[1:])


def _in_order(register: Register, words: Sequence[int]) -> list[int]:
    return list(reversed(words) if register.word_order == "little" else words)


def _split(data: bytes) -> list[int]:
    return [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]


def _number(register: Register, value: float | None) -> list[int]:
    scaled = nan if value is None else (value - register.offset) / register.scale
    if register.type == "f32":
        return _in_order(register, _split(struct.pack(">f", scaled)))
    bits, signed = _bits(register), register.type.startswith("i")
    highest = (1 << bits - signed) - 1
    if value is None:
        raw = register.missing[-1] if register.missing else highest
    else:
        raw = round(min(max(scaled, -highest - 1 if signed else 0), highest))
    if register.bits:
        return [raw << register.bits[0] & 0xFFFF]
    return _in_order(register, _split((raw % (1 << bits)).to_bytes(bits // 8)))


def encode(register: Register, value: Value) -> list[int]:
    """Give the words. One number fills a row; a short row ends in zeros."""
    if register.table == "coils" and isinstance(value, int):
        return [value >> bit & 1 for bit in range(register.length)]
    if isinstance(value, str):
        size = 2 * register.size
        return _split(value.encode()[:size].ljust(size, b"\0"))
    if not isinstance(value, list):
        return _number(register, value) * register.length
    words = [word for number in value for word in _number(register, number)]
    return (words + [0] * register.size)[: register.size]


def decode(register: Register, words: Sequence[int]) -> float:
    """Give the number that a client wrote."""
    data = b"".join(word.to_bytes(2) for word in _in_order(register, words))
    raw: float
    if register.type == "f32":
        (raw,) = struct.unpack(">f", data)
    elif register.bits:
        raw = words[0] >> register.bits[0] & (1 << register.bits[1]) - 1
    else:
        raw = int.from_bytes(data, signed=register.type.startswith("i"))
    return round(raw * register.scale + register.offset, 6)
