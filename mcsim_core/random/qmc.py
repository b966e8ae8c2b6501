"""Low-discrepancy sequences (Halton's, Sobol's and Faure's), plain or scrambled, and lattices.

See chapter 8.

The three sequences take the same arguments, which `sobol` describes. Each coordinate is built as an
exact whole number and divided once, so a point does not depend on which others were asked for.
"""

import math
from functools import cache
from importlib import resources

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator

__all__ = [
    "MAX_DIMENSIONS",
    "INDEX_BITS",
    "BITS",
    "LATTICE_POINTS",
    "CANDIDATES",
    "sobol",
    "nested_sobol",
    "direction_numbers",
    "halton",
    "faure",
    "lattice",
    "lattice_multiplier",
]

MAX_DIMENSIONS = 512  # as far as the table of direction numbers goes
INDEX_BITS = 40  # a sequence has 2**40 points
BITS = 52  # the binary digits of a Sobol' coordinate: all that a float from 1 to 2 has
LATTICE_POINTS = 2**24  # the most that a lattice may have
CANDIDATES = 256  # the most multipliers that `lattice_multiplier` tries


def sobol(
    n: int, d: int, scramble: bool = False, *, start: int = 0, rng: Seed = None
) -> np.ndarray:
    """Return `n` points of Sobol's (1967) sequence in [0, 1)^d, in the order of the Gray code.

    Parameters
    ----------
    n, d
        The shape of the result. The points are most even when `n` is a power of two.
    scramble
        Randomise the digits, so that each point is uniform while the set stays even. Without it
        the first point is the origin, and `rng` is not used.
    start
        The number of the first point. To continue a scrambled sequence, give the same integer
        seed again: a `Generator` would have moved on, and would scramble it differently.

    Examples
    --------
    >>> sobol(4, 2).tolist()
    [[0.0, 0.0], [0.5, 0.5], [0.75, 0.25], [0.25, 0.75]]
    """
    n, d, start = _checked(n, d, scramble, start)
    v = _directions(d)[:, : (start + n).bit_length()]
    shift = np.zeros((d, 1), np.int64)
    if scramble:
        # Matoušek's (1998) scramble: each digit flips a random choice of the later ones.
        rng = generator(rng)
        digit = 1 << np.arange(BITS, dtype=np.int64)  # in a browser the default has 32 bits
        v = _xor_chosen(digit | rng.integers(2**BITS, size=(d, BITS)) % digit, v)
        shift = rng.integers(2**BITS, size=(d, 1))
    high, low, wanted = _split(start, n, 2)
    # The point numbered high + low is the XOR of the points numbered high and low.
    high, low = (_xor_chosen(v, index ^ (index >> 1)) for index in (high, low))
    high ^= shift | np.float64(1).view(np.int64)  # under the exponent of 1.0, the bits read 1 + x
    points = (high[:, :, None] ^ low[:, None, :]).reshape(d, -1).view(np.float64)
    points -= 1
    return points[:, wanted].T


def nested_sobol(n: int, d: int, *, rng: Seed = None) -> np.ndarray:
    """Return the first `n` Sobol' points with Owen's (1995) scrambling: a coin for every interval.

    A mean over them has the same variance as with the scramble of `sobol`. That one is quicker and
    can be continued, but on a smooth integrand much of its variance comes from rare bad scrambles,
    so use this one to measure a variance.

    Examples
    --------
    >>> np.sort(np.floor(4 * nested_sobol(4, 1, rng=1)), axis=None).tolist()
    [0.0, 1.0, 2.0, 3.0]
    """
    n, d, _ = _checked(n, d, True, 0)
    rng = generator(rng)
    digits = max(n - 1, 0).bit_length()  # enough to give each point an interval of its own
    moved = np.zeros((d, 1), np.int64)  # moved[j, k]: where interval k of axis j has gone
    for _ in range(digits):
        left = 2 * moved + rng.integers(2, size=moved.shape, dtype=np.int64)
        moved = np.stack([left, left ^ 1], axis=2).reshape(d, -1)
    intervals = (sobol(n, d).T * 2.0**digits).astype(np.intp)
    # No two points share any later coin, so the remaining digits are simply random.
    rest = rng.integers(2 ** (BITS - digits), size=(d, n), dtype=np.int64)
    whole = (np.take_along_axis(moved, intervals, axis=1) << (BITS - digits)) | rest
    return whole.T / 2.0**BITS


def direction_numbers(polynomial: int, first: list[int], count: int) -> list[int]:
    """Extend Sobol's numbers m_1, m_2, ... to `count` of them, by a polynomial's recurrence.

    The coefficients of the polynomial are the binary digits of `polynomial`.

    Examples
    --------
    >>> direction_numbers(0b111, [1, 3], 6)
    [1, 3, 3, 9, 29, 23]
    """
    m = list(first)
    degree = checks.integer("polynomial", polynomial, 3).bit_length() - 1
    if len(m) != degree or any(x % 2 == 0 or not 0 < x < 2 << k for k, x in enumerate(m)):
        raise ValueError(f"first must be {degree} odd numbers with m_k < 2**k, got {first}")
    while len(m) < count:
        new = m[-degree]
        for back in range(1, degree + 1):
            if polynomial >> (degree - back) & 1:
                new ^= m[-back] << back
        m.append(new)
    return m[:count]


@cache
def _directions(d: int) -> np.ndarray:
    """Return v_k = m_k / 2**k for each coordinate, in units of 2**-BITS."""
    text = resources.files(__package__).joinpath("sobol_directions.txt").read_text("utf-8")
    lines = [line for line in text.splitlines() if not line.startswith("#")][: d - 1]
    rows = [[int(word) for word in line.split()] for line in lines]
    count = INDEX_BITS + 1
    m = [[1] * count, *(direction_numbers(row[0], row[1:], count) for row in rows)]
    return np.array(m, np.int64) << (BITS - np.arange(1, count + 1))


def _xor_chosen(columns: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """For each coordinate, XOR the columns that the binary digits of each number choose."""
    chosen = numbers[..., None] >> np.arange(columns.shape[1]) & 1
    return np.bitwise_xor.reduce(chosen * columns[:, None, :], axis=2)


def halton(
    n: int, d: int, scramble: bool = False, *, start: int = 0, rng: Seed = None
) -> np.ndarray:
    """Return `n` points of Halton's (1960) sequence: a radical inverse in each of `d` prime bases.

    The arguments are those of `sobol`. Scrambling permutes the digits at random, with a new
    permutation for each coordinate and each place.

    Examples
    --------
    >>> (halton(3, 2, start=1) * [4, 9]).tolist()
    [[2.0, 3.0], [1.0, 6.0], [3.0, 1.0]]
    """
    n, d, start = _checked(n, d, scramble, start)
    rng = generator(rng)
    points = np.empty((d, n))
    for row, base in zip(points, _primes()):
        powers = _powers(base)
        symbols = np.tile(np.arange(base), (len(powers), 1))
        if scramble:
            symbols = rng.permuted(symbols, axis=1)
        worth = symbols * powers[::-1, None]  # of each digit at each place, once it is mirrored
        high, low, wanted = _split(start, n, base)
        # The digits of high and low are in different places, so their mirror images add.
        places = np.arange(len(powers))
        high, low = (worth[places, i[:, None] // powers % base].sum(axis=1) for i in (high, low))
        mirrored = np.add.outer(high.astype(float), (low - worth[:, 0].sum()).astype(float))
        np.divide(mirrored.ravel()[wanted], base ** len(powers), out=row)
    return points.T


def faure(
    n: int, d: int, scramble: bool = False, *, start: int = 0, rng: Seed = None
) -> np.ndarray:
    """Return `n` points of Faure's (1982) sequence, in the smallest prime base of at least `d`.

    The arguments are those of `sobol`, but the best values of `n` are powers of that base.

    Examples
    --------
    >>> (faure(2, 3, start=3) * 9).round().tolist()
    [[1.0, 4.0, 7.0], [4.0, 7.0, 1.0]]
    """
    n, d, start = _checked(n, d, scramble, start)
    rng = generator(rng)
    points = np.empty((d, n))
    base = next(prime for prime in _primes() if prime >= d)
    powers = _powers(base)
    used = int(np.sum(powers < max(start + n, 2)))  # the digits of the last point's number
    kept = len(powers) if scramble else used
    pascal = np.array([[math.comb(k, r) % base for k in range(used)] for r in range(used)])
    matrix = np.eye(kept, used, dtype=np.int64)
    for row in points:
        mixed = matrix
        shift = np.zeros(kept, np.int64)
        if scramble:  # as for Sobol', but modulo the base
            mix = np.tril(rng.integers(base, size=(kept, kept)), -1)
            mix += np.diag(rng.integers(1, base, size=kept))
            mixed = mix @ matrix % base
            shift = rng.integers(base, size=kept)
        for first in range(0, n, 2**13):
            index = start + np.arange(first, min(first + 2**13, n), dtype=np.int64)
            digits = ((index[:, None] // powers[:used] % base) @ mixed.T + shift) % base
            row[first : first + 2**13] = digits @ powers[:kept][::-1] / base**kept
        matrix = matrix @ pascal % base
    return points.T


def lattice(
    n: int,
    d: int,
    *,
    multiplier: int | None = None,
    shift: bool = False,
    tent: bool = False,
    rng: Seed = None,
) -> np.ndarray:
    """Return the `n` points of Korobov's lattice, ``i * (1, a, a**2, ...) / n`` modulo 1.

    Parameters
    ----------
    n, d
        The shape of the result. Use all the points: a part of a lattice is not even.
    multiplier
        The number a, which must share no factor with `n`. By default, `lattice_multiplier`.
    shift
        Add one uniform point to them all, modulo 1 (Cranley and Patterson, 1976), so that each is
        uniform. Without it the first point is the origin, and `rng` is not used.
    tent
        Then map each coordinate to ``1 - abs(2 * x - 1)``, which suits an integrand that is not
        periodic. Without a shift, a coordinate can then be exactly 1.

    Examples
    --------
    >>> (5 * lattice(5, 2, multiplier=2)).tolist()
    [[0.0, 0.0], [1.0, 2.0], [2.0, 4.0], [3.0, 1.0], [4.0, 3.0]]
    """
    n = checks.integer("n", n, 1, LATTICE_POINTS)
    d = checks.integer("d", d, 1, MAX_DIMENSIONS)
    shift = checks.flag("shift", shift)
    tent = checks.flag("tent", tent)
    a = _best_multiplier(n, d) if multiplier is None else checks.integer("multiplier", multiplier)
    if math.gcd(a, n) > 1:
        raise ValueError(f"multiplier must share no factor with n = {n}, got {a}")
    z = np.array([pow(a, j, n) for j in range(d)], np.int64)
    points = np.outer(z, np.arange(n, dtype=np.int64)).T % n / n
    if shift:
        points += generator(rng).random(d)
        points -= np.floor(points)
    return 1 - np.abs(2 * points - 1) if tent else points


def lattice_multiplier(n: int, d: int) -> int:
    """Search for a good multiplier for `lattice`, and remember it.

    Each candidate up to ``n / 2`` integrates the product of ``1 + 0.1 * (x**2 - x + 1 / 6)`` over
    the coordinates, and the first with the least error wins. If there are over 256 candidates, only
    that many are tried, so the search costs at most as much as making 256 lattices.

    Examples
    --------
    >>> lattice_multiplier(89, 2)  # two Fibonacci numbers
    34
    """
    n = checks.integer("n", n, 1, LATTICE_POINTS)
    d = checks.integer("d", d, 1, MAX_DIMENSIONS)
    return _best_multiplier(n, d)


@cache
def _best_multiplier(n: int, d: int) -> int:
    candidates = np.arange(1, max(n // 2, 1) + 1, dtype=np.int64)
    candidates = candidates[np.gcd(candidates, n) == 1]
    if len(candidates) > CANDIDATES:
        # Equally spaced ones could all be 1 modulo a large power of two, and all be bad.
        places = np.arange(1, CANDIDATES + 1) * (math.sqrt(5) - 1) / 2 % 1
        candidates = np.unique(candidates[(places * len(candidates)).astype(np.intp)])
    i = np.arange(n, dtype=np.int64)
    factor = 1 + 0.1 * ((i / n) ** 2 - i / n + 1 / 6)
    means = []
    for a in watched(candidates.tolist()):
        product = np.ones(n)
        for j in range(d):
            product *= factor[i * pow(a, j, n) % n]
        means.append(product.mean())
    # A lattice and its mirror image differ only by rounding, which must not choose between them.
    return int(candidates[np.argmax(np.array(means) <= min(means) * (1 + 1e-14))])


def _checked(n: int, d: int, scramble: bool, start: int) -> tuple[int, int, int]:
    checks.flag("scramble", scramble)
    n = checks.integer("n", n, 0, 2**INDEX_BITS)
    start = checks.integer("start", start, 0, 2**INDEX_BITS - n)
    return n, checks.integer("d", d, 1, MAX_DIMENSIONS), start


def _split(start: int, n: int, base: int) -> tuple[np.ndarray, np.ndarray, slice]:
    """Write the numbers from `start` on as a slice of the table of all sums high + low.

    Both lists are about as long as the square root of `n`, so work on their digits costs little.
    """
    block = base ** round(math.log(max(n, 1), base) / 2)
    skip = start % block
    high = np.arange(start - skip, start + n, block, dtype=np.int64)
    return high, np.arange(block, dtype=np.int64), slice(skip, skip + n)


def _powers(base: int) -> np.ndarray:
    """Return 1, base, base**2, ...: one for each digit that a float can hold exactly."""
    return base ** np.arange(int(53 / math.log2(base)), dtype=np.int64)


@cache
def _primes() -> list[int]:
    primes = [2]
    candidate = 3
    while len(primes) < MAX_DIMENSIONS:
        if all(candidate % prime for prime in primes):
            primes.append(candidate)
        candidate += 2
    return primes
