"""Primes and factors of numbers up to 2**64, as the test for a primitive root needs them.

See chapter 2.
"""

import itertools
import math

__all__ = ["SMALL_PRIMES", "is_prime", "prime_factors"]

# With these bases the Miller–Rabin test makes no mistake below 2**64.
SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def is_prime(n: int) -> bool:
    """Say whether `n` is prime, by the test of Miller and Rabin.

    >>> is_prime(2**31 - 1), is_prime(2**32 - 1)
    (True, False)
    """
    if n <= SMALL_PRIMES[-1]:
        return n in SMALL_PRIMES
    odd = n - 1
    twos = 0
    while odd % 2 == 0:
        odd = odd // 2
        twos += 1
    return all(
        pow(base, odd, n) == 1 or any(pow(base, odd << k, n) == n - 1 for k in range(twos))
        for base in SMALL_PRIMES
    )


def prime_factors(n: int) -> list[int]:
    """Return the different primes that divide `n`, in order.

    >>> prime_factors(2**31 - 2)
    [2, 3, 7, 11, 31, 151, 331]
    """
    if n < 1:
        raise ValueError(f"n must be at least 1, got {n}")
    if n == 1:
        return []
    if is_prime(n):
        return [n]
    factor = next((p for p in SMALL_PRIMES if n % p == 0), None) or _pollard(n)
    return sorted({*prime_factors(factor), *prime_factors(n // factor)})


def _pollard(n: int) -> int:
    """Split a composite `n` by Pollard's rho: x -> x*x + c cycles sooner modulo a factor."""
    for c in itertools.count(1):
        slow = fast = 2
        factor = 1
        while factor == 1:
            slow = (slow * slow + c) % n
            fast = ((fast * fast + c) ** 2 + c) % n
            factor = math.gcd(slow - fast, n)
        if factor < n:
            break
    return factor
