"""The linear feedback shift register (chapter 2)."""

from collections.abc import Iterable

from mcsim_core.base import checks
from mcsim_core.random.generators.base import Recurrence

__all__ = ["ShiftRegister"]


class ShiftRegister(Recurrence):
    """A row of bits that moves one place to the right, with a new bit entering on the left.

    The outputs are the successive states, which overlap in all but one bit. Their lowest bits,
    ``raw(n) % 2``, are the register's stream of bits.

    Parameters
    ----------
    taps
        The new bit is the exclusive or of the bits that entered this many steps ago. The largest
        tap, at most 64, is the width of the register.
    seed
        The first state, which must not be all zeros.

    Examples
    --------
    >>> hex(ShiftRegister((16, 14, 13, 11), 0xACE1).raw(1)[0])
    '0x5670'
    """

    def __init__(self, taps: Iterable[int], seed: int) -> None:
        if not isinstance(taps, Iterable):
            raise TypeError(f"taps must be a sequence of whole numbers, got {taps!r}")
        self.taps = tuple(checks.integer("each tap", tap, 1, 64) for tap in taps)
        if not self.taps or len(set(self.taps)) < len(self.taps):
            raise ValueError(f"taps must be one or more different numbers, got {self.taps}")
        self.width = max(self.taps)
        self.m = 2**self.width
        self.state = checks.integer("seed", seed, 1, self.m - 1)
        self._tapped = sum(1 << (self.width - tap) for tap in self.taps)

    def step(self, state: int) -> int:
        bit = (state & self._tapped).bit_count() % 2
        return (state >> 1) | (bit << (self.width - 1))
