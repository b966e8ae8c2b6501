"""Samplers for particular distributions (chapters 3 and 10).

Here `size` is a number or a shape, and `rng` is a seed or any object with ``.random(size)``.
"""

from mcsim_core.random.distributions.counts import multinomial, poisson, poisson_table
from mcsim_core.random.distributions.gammas import beta, beta_log_odds, gamma, log_gamma
from mcsim_core.random.distributions.normals import (
    NORMAL_METHODS,
    below_exp,
    box_muller,
    half_normal,
    hastings_quantile,
    normal,
    polar,
)
from mcsim_core.random.distributions.vectors import (
    ball,
    box,
    covariance_factor,
    multivariate_normal,
    sphere,
)
from mcsim_core.random.distributions.ziggurat import exponential

__all__ = [
    "NORMAL_METHODS",
    "ball",
    "below_exp",
    "beta",
    "beta_log_odds",
    "box",
    "box_muller",
    "covariance_factor",
    "exponential",
    "gamma",
    "half_normal",
    "hastings_quantile",
    "log_gamma",
    "multinomial",
    "multivariate_normal",
    "normal",
    "poisson",
    "poisson_table",
    "polar",
    "sphere",
]
