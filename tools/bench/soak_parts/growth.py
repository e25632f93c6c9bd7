"""The memory that the integration holds, and a test for steady growth."""

import gc
import sys
from collections import deque
from collections.abc import Sequence

_PACKAGE = "custom_components.battery_steward"
_CONTAINERS = (dict, list, tuple, set, frozenset, deque)
_PLAIN = (str, bytes, int, float)
_NOISE = 0.02
_LEAST_BYTES = 4000


def memory_held() -> int:
    """Give the bytes of its objects and globals, and of the plain data in them."""
    gc.collect()
    kinds = {type(each) for each in gc.get_objects()}
    ours = {kind for kind in kinds if str(kind.__module__).startswith(_PACKAGE)}
    found: list[object] = [each for each in gc.get_objects() if type(each) in ours]
    for name, module in list(sys.modules.items()):
        if name.startswith(_PACKAGE):
            found += (v for k, v in vars(module).items() if not k.startswith("__"))
    seen, size = set(), 0
    while found:
        each = found.pop()
        counts = type(each) in ours or issubclass(type(each), _CONTAINERS + _PLAIN)
        if counts and id(each) not in seen:
            seen.add(id(each))
            size += sys.getsizeof(each)
            found += gc.get_referents(each)
    return size


def peaks(sizes: Sequence[int]) -> list[int]:
    """Give the greatest size in each third."""
    count = len(sizes)
    return [max(sizes[count * i // 3 : count * (i + 1) // 3]) for i in range(3)]


def keeps_growing(sizes: Sequence[int]) -> bool:
    """Say whether the peak rises from each third to the next."""
    first, second, third = peaks(sizes)
    return min(second - first, third - second) > max(_NOISE * first, _LEAST_BYTES)
