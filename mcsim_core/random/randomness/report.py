"""All the statistical tests at once (chapter 9)."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.random.randomness import cells, patterns
from mcsim_core.random.randomness.results import Result, TooFew, sample

__all__ = ["TESTS", "Report", "battery"]

TESTS: dict[str, Callable[[ArrayLike], Result]] = {
    "mean": cells.moment,
    "mean square": partial(cells.moment, power=2),
    "variance": partial(cells.moment, power=2, centre=0.5),
    "chi-squared": cells.serial,
    "Kolmogorov–Smirnov": cells.kolmogorov_smirnov,
    "serial, pairs": partial(cells.serial, d=2),
    "serial, triples": partial(cells.serial, d=3),
    "autocorrelation": cells.autocorrelation,
    "contingency": cells.contingency,
    "runs up": patterns.runs_up,
    "runs by sign": patterns.runs_by_sign,
    "runs up and down": patterns.runs_up_and_down,
    "poker": patterns.poker,
    "coupon collector": patterns.coupon_collector,
    "birthdays, singles": partial(patterns.birthday_spacings, d=1),
    "birthdays, pairs": partial(patterns.birthday_spacings, d=2),
    "birthdays, triples": partial(patterns.birthday_spacings, d=3),
}


@dataclass(frozen=True, repr=False)
class Report:
    """The results of a battery. Iterate over it, or index it by a test's name or position.

    Attributes
    ----------
    results
        One for each test that could be run.
    notes
        What was left out for lack of numbers, and whether the numbers are coarse.
    """

    results: tuple[Result, ...]
    notes: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: str | int) -> Result:
        return {r.name: r for r in self}[key] if isinstance(key, str) else self.results[key]

    def failed(self, level: float = 1e-6) -> list[str]:
        """Name the tests that find the numbers too uneven, or too even, at this level."""
        level = checks.number("level", level, 0, 1, strict=True)
        return [r.name for r in self if min(r.pvalue, r.too_even) < level]

    def __repr__(self) -> str:
        lines = [f"{'test':<20}{'statistic':>12}{'p-value':>10}"]
        failed = self.failed()
        for r in self:
            verdict = "  fails" if r.pvalue < r.too_even else "  fails: too even"
            statistic = f"{r.statistic:,.0f}" if r.statistic >= 1000 else f"{r.statistic:.3g}"
            lines.append(f"{r.name:<20}{statistic:>12}{r.pvalue:>10.2g}")
            lines[-1] += verdict if r.name in failed else ""
        return "\n".join([*lines, *self.notes])


def battery(u: ArrayLike) -> Report:
    """Run every test in `TESTS` on numbers that should be independent and uniform.

    Parameters
    ----------
    u
        Numbers in [0, 1], in the order that they were made; a table is read row by row. NaN and
        values outside that range are refused. All the tests need 4,000 numbers, and a million
        find much more. A test that has too few is left out, with a warning.

    Notes
    -----
    The numbers are judged against the continuous uniform law, but no test needs more than their
    leading 24 bits, so float32 will do. Coarser numbers, such as bytes over 256 or three decimals,
    fail once there are enough of them to show the gaps; a warning then says that they are coarse.

    Examples
    --------
    >>> from mcsim_core.random.generators import LCG
    >>> "serial, triples" in battery(LCG(65539, 0, 2**31, 1).random(200_000)).failed()
    True
    """
    x = sample(u)
    results = []
    skipped = []
    notes = []
    for name, test in TESTS.items():
        try:
            results.append(replace(test(x), name=name))
        except TooFew:
            skipped.append(name)
    if not results:
        raise TooFew(f"too few numbers for any test: u has {len(x)}, and all the tests need 4,000")
    if skipped:
        notes.append(f"Too few numbers ({len(x):,}) for these tests: {'; '.join(skipped)}.")
    notes += _coarseness(x[:100_000])
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Report(tuple(results), tuple(notes))


def _coarseness(x: np.ndarray) -> list[str]:
    """Remark on many more repeated values than numbers of 24 bits would have."""
    different = len(np.unique(x))
    by_chance = len(x) ** 2 / 2**25
    if len(x) - different <= 1.5 * by_chance + 20:
        return []
    return [
        f"The first {len(x):,} numbers take only {different:,} different values. They have fewer "
        "than 24 bits, or a short period, and may fail for that reason alone."
    ]
