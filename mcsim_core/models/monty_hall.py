"""The Monty Hall game, with any number of doors and a host who may not know where the car is.

See chapter 1.
"""

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator

__all__ = ["HOSTS", "play", "simulate", "exact"]

HOSTS = ("knows", "random")
_DOORS_AT_ONCE = 2**20  # in a batch of games, so that memory does not grow with their number


def play(
    n: int, doors: int = 3, opened: int = 1, host: str = "knows", *, rng: Seed = None
) -> tuple[np.ndarray, np.ndarray]:
    """Play `n` games, and return whether staying won and whether switching won in each.

    The host opens `opened` of the doors that the player did not pick, and a player who switches
    takes one of the other closed doors at random. Games in which the car was shown are left out.

    >>> stay, switch = play(1000, rng=1)
    >>> bool(np.all(stay != switch))
    True
    """
    n = checks.integer("n", n)
    doors, opened = _check_rules(doors, opened, host)
    rng = generator(rng)
    checks.fits_in_memory("n", 2 * n * doors)
    games = np.arange(n)
    car, pick = rng.integers(doors, size=(2, n))

    # Every door gets a random ticket, and the host opens the doors with the lowest tickets.
    tickets = rng.random((n, doors))
    tickets[games, pick] = 3  # never the player's door,
    if host == "knows":
        tickets[games, car] += 1  # nor the car's, if he knows which that is
    order = tickets.argsort(axis=1)

    car_shown = (order[:, :opened] == car[:, None]).any(axis=1)
    other = order[games, rng.integers(opened, doors - 1, size=n)]
    return (pick == car)[~car_shown], (other == car)[~car_shown]


def simulate(
    n: int,
    switch: bool = True,
    doors: int = 3,
    opened: int = 1,
    host: str = "knows",
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate the probability of winning the car, given that the host did not show it.

    Parameters
    ----------
    n
        The games to play. The result's ``n`` counts those in which no car was shown.
    switch
        Whether the player moves to another closed door.
    doors, opened
        How many doors there are, and how many of them the host opens.
    host
        "knows" for a host who avoids the car, "random" for one who may reveal it.

    Examples
    --------
    >>> simulate(100_000, switch=True, rng=1).agrees(2 / 3)
    True
    """
    n = checks.integer("n", n)
    switch = checks.flag("switch", switch)
    doors, opened = _check_rules(doors, opened, host)
    rng = generator(rng)
    batch = max(1, _DOORS_AT_ONCE // doors)
    wins = kept = 0
    for done in watched(range(0, n, batch)):
        stayed, switched = play(min(batch, n - done), doors, opened, host, rng=rng)
        wins += int((switched if switch else stayed).sum())
        kept += len(stayed)
    if kept == 0:
        raise ValueError(f"the host showed the car in all n={n} games: play more of them")
    return Estimate.from_count(wins, kept)


def exact(switch: bool = True, doors: int = 3, opened: int = 1, host: str = "knows") -> float:
    """Return the probability that `simulate` estimates.

    >>> exact(switch=True, doors=4, opened=2)
    0.75
    """
    doors, opened = _check_rules(doors, opened, host)
    stay = 1 / doors if host == "knows" else 1 / (doors - opened)
    return (1 - stay) / (doors - opened - 1) if checks.flag("switch", switch) else stay


def _check_rules(doors: int, opened: int, host: str) -> tuple[int, int]:
    checks.one_of("host", host, HOSTS)
    doors = checks.integer("doors", doors, 2)
    opened = checks.integer("opened", opened, 0)
    if opened > doors - 2:
        raise ValueError(
            f"opened must be at most doors - 2 = {doors - 2}, to leave the player's door and "
            f"one to switch to, got {opened}"
        )
    return doors, opened
