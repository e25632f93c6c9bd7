"""Faults of the link and of writes. Faults of values are `Battery.reported`."""

from dataclasses import dataclass, field


@dataclass
class Faults:
    """Switches that may be thrown at any time. A count runs down as it strikes."""

    one_client: bool = False
    """A second socket is accepted and never answered."""
    silent: bool = False
    silent_units: set[int] = field(default_factory=set)
    holes: set[int] = field(default_factory=set)
    """Any request that touches one of these addresses gets exception 2."""
    malformed_exceptions: bool = False
    """The MBAP length of an exception is one too large."""
    replay_same_length: int = 0
    """So many reads get the payload of an earlier read of as many registers."""
    replay_other_length: int = 0
    late_replies: int = 0
    late_by: float = 3.5
    """Real seconds, from the request."""
    dropped_replies: int = 0
    """So many requests are carried out and not answered."""

    refuse_writes: int | None = None
    """The exception code that writes get."""
    ignore_writes: bool = False
    """Writes are acknowledged and not kept."""
    clamp_writes: tuple[int, int] | None = None
    """The lowest and highest raw word that a write can leave."""
    revert_writes_after: float | None = None
    """Seconds of `Simulator.advance` until a write lapses, unless it is repeated."""
    volatile_writes: bool = False
    """A reboot loses what clients wrote."""
