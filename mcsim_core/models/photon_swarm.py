"""The walk of `photon_walk`, for many packets at once. It is used where nothing is compiled.

See chapter 20.

Each pass of the loop gives every packet one flight. The physics is the same, but the random numbers
are used in another order, so the two walks agree within their errors and not digit for digit.
"""

from collections.abc import Sequence

import numpy as np

from mcsim_core.models.photon_walk import FAINT, MOST_STEPS, ODDS

__all__ = ["X", "Y", "Z", "UX", "UY", "UZ", "WEIGHT", "PACKET", "LAYER", "MEDIUM", "follow_all"]

# The rows of the state, which has a column for each packet that is still inside.
X, Y, Z, UX, UY, UZ, WEIGHT, PACKET, LAYER = range(9)
MEDIUM = slice(9, 14)  # of its layer: the mean free path, the albedo, g, and the two faces


def follow_all(
    stacks: Sequence[np.ndarray],
    weights: Sequence[float],
    dz: float,
    bins: int,
    count: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Send `count` packets into each stack. Return their rows in turn, as `follow_many` does."""
    n, mu_a, mu_s, g, floor = np.hstack(stacks)  # the layers of all the stacks, end to end
    widths = [stack.shape[1] for stack in stacks]
    above = np.cumsum(widths) - widths
    is_outside = np.zeros(len(n), bool)
    is_outside[above] = is_outside[above - 1] = True
    mu_t = np.maximum(mu_a + mu_s, 1e-200)  # in a clear layer the next face always comes first
    media = np.array([1 / mu_t, mu_s / mu_t, g, np.roll(floor, 1), floor])

    total = count * len(stacks)
    state = np.zeros((MEDIUM.stop, total))
    state[UZ] = 1
    state[WEIGHT] = np.repeat(weights, count)
    state[PACKET] = np.arange(total)
    state[LAYER] = np.repeat(above + 1, count)
    state[MEDIUM] = media[:, state[LAYER].astype(np.intp)]
    ends = np.zeros((total, 4))
    deposits = np.zeros((total, bins + 1))

    for _ in range(MOST_STEPS):
        at_face = _fly(state, rng)
        arrived = state[:, at_face]  # a copy: these are to have no collision
        _collide(state, at_face, dz, deposits, ends, rng)
        if len(at_face):
            _meet_faces(arrived, n, media, rng)
            left = arrived[:, is_outside[arrived[LAYER].astype(np.intp)]]
            side = (left[UZ] > 0).astype(np.intp)
            ends[left[PACKET].astype(np.intp), side] = left[WEIGHT]
            arrived[WEIGHT, is_outside[arrived[LAYER].astype(np.intp)]] = 0
            state[:, at_face] = arrived
        done = np.flatnonzero(state[WEIGHT] == 0)
        if len(done):
            gone = state[:, done]
            ends[gone[PACKET].astype(np.intp), 2] = np.hypot(gone[X], gone[Y])
            state = _without(state, done)
        if state.shape[1] == 0:
            return ends, deposits
    raise ValueError("a packet was still inside after 1e8 steps: give the layers some absorption")


def _fly(state: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Move each packet to its next collision or face. Return the columns of those at a face."""
    mean_path, _, _, top, bottom = state[MEDIUM]
    flight = mean_path * rng.standard_exponential(len(mean_path))
    depth = state[Z] + flight * state[UZ]
    at_face = np.flatnonzero((depth < top) | (depth > bottom))
    if len(at_face):
        uz = state[UZ, at_face]
        depth[at_face] = np.where(uz > 0, bottom[at_face], top[at_face])
        flight[at_face] = (depth[at_face] - state[Z, at_face]) / uz
    state[X] += flight * state[UX]
    state[Y] += flight * state[UY]
    state[Z] = depth
    return at_face


def _collide(
    state: np.ndarray,
    spared: np.ndarray,
    dz: float,
    deposits: np.ndarray,
    ends: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Absorb, play roulette and scatter. The `spared` columns leave no mark on the tallies."""
    _, albedo, g, _, _ = state[MEDIUM]
    weight = state[WEIGHT]
    packet = state[PACKET].astype(np.intp)
    lost = weight * (1 - albedo)
    lost[spared] = 0
    weight -= lost
    weight[spared] = 1
    width = deposits.shape[1]
    slices = np.minimum(state[Z] / dz, width - 1).astype(np.intp)
    deposits.reshape(-1)[packet * width + slices] += lost

    faint = np.flatnonzero(weight < FAINT)
    if len(faint):
        kept = weight[faint]
        weight[faint] = ODDS * kept * (rng.random(len(faint)) < 1 / ODDS)
        ends[packet[faint], 3] += kept - weight[faint]
    _turn(state, _deflections(g, rng.random(len(g))), rng.random(len(g)))


def _deflections(g: np.ndarray, u: np.ndarray) -> np.ndarray:
    """The formula of `photon_walk.deflection`, for arrays."""
    t = 2 * u - 1
    denominator = 1 + g * t
    cosine = (t + g) / denominator
    return cosine + g * (1 - cosine * cosine) / 2


def _turn(state: np.ndarray, cosine: np.ndarray, u: np.ndarray) -> None:
    """Deflect from the vertical, and then apply the rotation that takes it to the old direction."""
    ux = state[UX]
    uy = state[UY]
    uz = state[UZ]
    half = np.tan(np.pi * (u - 0.5))  # one tangent gives the bearing's cosine and sine
    scale = np.sqrt(np.abs(1 - cosine * cosine)) / (1 + half * half)
    a = scale * (1 - half * half)
    b = scale * 2 * half
    along = a * ux + b * uy
    shared = cosine - along / (1 + np.abs(uz))
    state[UX] = a + ux * shared
    state[UY] = b + uy * shared
    state[UZ] = cosine * uz - np.copysign(1, uz) * along


def _meet_faces(
    state: np.ndarray, n: np.ndarray, media: np.ndarray, rng: np.random.Generator
) -> None:
    """Reflect or refract each packet, by the formula of `photon_walk.fresnel`."""
    onward = np.copysign(1, state[UZ])
    here = state[LAYER].astype(np.intp)
    beyond = here + onward.astype(np.intp)
    bend = n[here] / n[beyond]
    cos1 = np.abs(state[UZ])
    cos2 = np.sqrt(np.maximum(1 - bend * bend * (1 - cos1 * cos1), 0))  # 0: total reflection
    s = (bend * cos1 - cos2) / (bend * cos1 + cos2)
    p = (bend * cos2 - cos1) / (bend * cos2 + cos1)
    crosses = rng.random(len(here)) >= (s * s + p * p) / 2
    state[UX : UY + 1] *= np.where(crosses, bend, 1)
    state[UZ] = onward * np.where(crosses, cos2, -cos1)
    layer = np.where(crosses, beyond, here)
    state[LAYER] = layer
    state[MEDIUM] = media[:, layer]


def _without(state: np.ndarray, done: np.ndarray) -> np.ndarray:
    """Fill the finished columns from the far end, which is quicker than copying all the others."""
    size = state.shape[1] - len(done)
    spare = size + np.flatnonzero(state[WEIGHT, size:])
    state[:, done[: len(spare)]] = state[:, spare]
    return state[:, :size]
