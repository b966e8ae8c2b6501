"""The drawn problems, each against its answer as found in another way."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from mcsim_core.chains import smc
from mcsim_core.course import Wrong, check
from mcsim_core.course.exercises.checking import find_judge
from mcsim_core.course.exercises.drawn import Numbers
from mcsim_core.models import sde
from mcsim_exercises.problems import PROBLEMS
from mcsim_exercises.problems.registry import SOLVERS

DRAWS = 300


def area(f, low=0, high=1):
    return integrate.quad(f, low, high)[0]


def lowest(f, low, high):
    return optimize.minimize_scalar(f, bounds=(low, high), options={"xatol": 1e-10})


def first(holds):
    return next(n for n in itertools.count() if holds(n))


def studio(doors, cars, opened):
    mine = cars / doors
    return mine, (mine * (cars - 1) + (1 - mine) * cars) / (doors - 1 - opened)


def habits(p1, p2, habit):
    joint = np.array([p1, p2, 1 - p1 - p2]) * [habit, 1, 0]
    return joint.sum(), joint[1] / joint.sum()


def jump(a, c, m, seed, far):
    early = (a * (a * (a * seed + c) + c) + c) % m
    while far:
        seed = (a * seed + c) % m if far % 2 else seed
        a, c, far = a * a % m, (a * c + c) % m, far // 2
    return early, seed


def raffle(m, tickets, mine):
    outputs = np.arange(m)
    return np.mean(outputs % tickets < mine), np.mean(outputs >= m // tickets * tickets)


def cut_short(rate, b, u):
    law = stats.truncexpon(rate * b, scale=1 / rate)
    return law.pdf(0), law.ppf(u)


def roof(a, b):
    top = -lowest(lambda x: -(x**a) * (1 - x) ** b, 0, 1).fun
    return top, top / area(lambda x: x**a * (1 - x) ** b)


def before(b, k, n):
    mean = area(lambda x: x**k, 0, b)
    variance = area(lambda x: (b * x**k - mean) ** 2 / b, 0, b)
    return variance, math.sqrt(variance / n) / mean


def leaning(k, j):
    weighted = area(lambda x: (x ** (k - j) / (j + 1) - 1 / (k + 1)) ** 2 * (j + 1) * x**j)
    return weighted, area(lambda x: (x**k - 1 / (k + 1)) ** 2) / weighted


def schedule(large, often, alpha, small):
    T = optimize.brentq(lambda T: math.exp(-large / T) - often, 1, 1e6)
    return T, first(lambda n: math.exp(-small / (T * alpha**n)) < 0.001)


def needle(near, far, gap, T):
    energies = np.repeat([0, gap, 2 * gap], [1, near, far])
    weights = np.exp(-energies / T)
    return weights[0] / weights.sum(), np.average(energies, weights=weights)


def runner_up(fitness, size):
    second = sorted(fitness)[-2]
    winners = np.array(fitness)
    for _ in range(size - 1):
        winners = np.maximum.outer(winners, fitness)
    return second / sum(fitness), np.mean(winners == second)


def schema(length, order, span, crossover, mutation):
    uncut = 1 - crossover + crossover * np.mean(np.arange(1, length) > span)
    return uncut, uncut * stats.binom.pmf(0, order, mutation)


def proposals(k, x, y):
    ratio = stats.gamma.pdf(y, k + 1) / stats.gamma.pdf(x, k + 1)
    hastings = stats.lognorm.pdf(x, 1, scale=y) / stats.lognorm.pdf(y, 1, scale=x)
    return min(1, ratio), min(1, ratio * hastings)


def weather(a, b, n):
    wet = np.linalg.matrix_power([[1 - a, a], [b, 1 - b]], 500)[0, 1]
    return wet, math.sqrt(wet * (1 - wet) * (1 + 2 * sum((1 - a - b) ** np.arange(1, 500))) / n)


def halton(index):
    digits = [np.base_repr(index, base) for base in (3, 7)]
    return [int(text[::-1], base) / base ** len(text) for text, base in zip(digits, (3, 7))]


def koksma(points):
    return stats.kstest(points, "uniform").statistic, np.mean(np.square(points)) - 1 / 3


def pair(u, v, sd_x, sd_y, rho):
    z = math.sqrt(-2 * math.log(u)) * np.exp(2j * math.pi * v)
    cross = rho * sd_x * sd_y
    return np.linalg.cholesky([[sd_x**2, cross], [cross, sd_y**2]]) @ [z.real, z.imag]


def control(k, j):
    def variance(beta):
        return area(lambda u: (u**k - 1 / (k + 1) - beta * (u**j - 1 / (j + 1))) ** 2)

    at = [variance(beta) for beta in (-1, 0, 1)]  # it is a parabola
    best = (at[0] - at[2]) / (2 * (at[0] + at[2] - 2 * at[1]))
    return best, at[1] / variance(best)


def tail(a, rate, n):
    def square(r):
        return area(lambda x: math.exp(2 * (a - x) + r * x) / r, a, a + 40)

    return math.sqrt((square(rate) - 1) / n), lowest(square, 0.01, 0.5).x


def resampling(values):
    left_out = np.array([stats.gmean(np.delete(values, i)) for i in range(7)])
    pseudo = 7 * stats.gmean(values) - 6 * left_out
    return stats.sem(values, ddof=0), stats.sem(pseudo)


def reading(particles, weights, y, noise):
    w = stats.norm.pdf(y, particles, noise) * weights
    return np.average(particles, weights=w), smc.effective_size(w)


def cluster(on_one, on_four, cores):
    alone, shared = np.linalg.solve([[1, 1], [1, 1 / 4]], [on_one, on_four])
    return alone / on_one, on_one / (alone + shared / cores)


def basin(d, side, confidence, shrink):
    return round(stats.geom.ppf(confidence, side**d)), (shrink**d) ** 3


def window(rate, quickest, slowest):
    mean, variance = stats.uniform.stats(quickest, slowest - quickest)
    rho = rate * mean
    present = rho + (rho**2 + rate**2 * variance) / (2 * (1 - rho))
    return present / rate - mean, present


def drift(start, top, p):
    system = np.eye(top - 1) - p * np.eye(top - 1, k=1) - (1 - p) * np.eye(top - 1, k=-1)
    visits = np.linalg.inv(system)[start - 1]
    return visits[-1] * p, visits.sum()


def step(mu, sigma, gamma, x, dt, dw):
    model = lambda s: mu * s, lambda s: sigma * s**gamma, x, np.array([[dw]]), dt
    slopes = None, lambda s: sigma * gamma * s ** (gamma - 1)
    return [sde.solve(*model, slope)[0, -1] - x for slope in slopes]


def flight(mu_a, mu_s, u, threshold):
    lost = mu_a / (mu_a + mu_s)
    return stats.expon.isf(u) / (mu_a + mu_s), first(lambda n: (1 - lost) ** n < threshold)


def spin(J, T):
    before, after = (-J * s * sum([1, 1, 1, -1]) for s in (1, -1))
    return math.exp((before - after) / T), stats.binom.pmf(0, 3, 1 - math.exp(-2 * J / T))


def backward(v, w, b, x, y):
    def loss(v, w):
        return (v * np.tanh(w * x + b) - y) ** 2 / 2

    return loss(v + 1e-20j, w).imag * 1e20, loss(v, w + 1e-20j).imag * 1e20


PART_ONE = [studio, habits, jump, raffle, cut_short, roof, before, leaning, schedule, needle]
PART_ONE += [runner_up, schema, proposals, weather, halton, koksma]
LATER = [lambda counts: stats.chisquare(counts), pair, control, tail, resampling, reading, cluster]
LATER += [basin, window, drift, step, flight, spin, backward]
OTHER_WAYS = {f"{k // 2 + 1}.P{k % 2 + 1}": way for k, way in enumerate(PART_ONE)}
OTHER_WAYS |= {f"{k + 9}.P1": way for k, way in enumerate(LATER)}
each_problem = pytest.mark.parametrize("number", PROBLEMS)


def rounded(answers):
    return tuple(x if isinstance(x, int) else float(f"{x:.4g}") for x in answers)


def passes(number, seed, answer):
    try:
        find_judge(number, seed)(answer, None)
    except Wrong:
        return False
    return True


@each_problem
@pytest.mark.slow
def test_every_draw_has_the_right_answer_and_not_the_neighbours(number):
    drawn = [PROBLEMS[number].drawn.numbers(seed) for seed in range(DRAWS)]
    answers = [rounded(OTHER_WAYS[number](**numbers)) for numbers in drawn]
    assert [drawn[k] for k in range(DRAWS) if not passes(number, k, answers[k])] == []
    table = np.array(answers, dtype=float)
    is_alike = np.isclose(table[:, None], table, rtol=1.2e-3, atol=0).all(axis=2)
    assert (is_alike.sum() - DRAWS) / (DRAWS * (DRAWS - 1)) < 1 / 500
    neighbours = [k for k in range(DRAWS) if not is_alike[k, k - 1]]
    assert not any(passes(number, k, answers[k - 1]) for k in neighbours)


@each_problem
def test_each_slip_gets_its_own_hint(number):
    parts = SOLVERS[number](**PROBLEMS[number].drawn.numbers(1))
    for place, part in enumerate(parts):
        for value, hint in part.slips:
            answer = [value if k == place else other.value for k, other in enumerate(parts)]
            assert hint in check(number, tuple(answer), draw=1).detail


@each_problem
def test_the_starter_runs_and_has_each_number_that_the_text_names(number, capsys):
    problem, names = PROBLEMS[number], {"check": check}
    exec(problem.starter_for(7), names)
    assert "not answered yet" in capsys.readouterr().out
    assert problem.drawn.numbers(7).items() <= names.items()
    exec(problem.starter_for(7, checked=False).replace("...", "1"), names)
    assert "Your lecturer will check" in capsys.readouterr().out


def test_a_seed_gives_the_same_numbers_in_every_release():
    assert PROBLEMS["1.P1"].drawn.numbers(5) == {"doors": 73, "cars": 6, "opened": 17}
    numbers = Numbers(1)
    assert {numbers.whole(1, 3) for _ in range(100)} == {1, 2, 3}
