"""Sparing a run the events that come after its fate is sealed.

A clone that responds grows large, and then costs the most events of all. But take the states with
at least so many effectors and at most so many regulators. If regulators shrink all over that
region, and effectors grow along its edge, then to leave it from well inside is a gambler's ruin.
"""

import math
from typing import Any

import numpy as np

from crossreg.methods.gillespie.ensemble import simulate
from crossreg.model.network import OMEGA, Network

# The most probability that a run which is ended early would have had another fate.
NEGLIGIBLE = 1e-15
# Where the rates are probed, in units of the effectors of a full response.
_EFFECTORS = np.union1d(np.linspace(0.02, 1, 50), np.geomspace(1, 1e4, 17))
_REGULATORS = np.append(0, np.geomspace(1e-4, 2, 47))
_PHASES_OF_A_WAVE = 8


def deciding_states(network: Network, t_end: float, **options: Any) -> np.ndarray:
    """Like `simulate(…).final`, but a run that is sure to respond may be at an earlier time."""
    region = sealed_response(network, t_end)
    condition = region and "(E >= {}) * (R <= {})".format(*region)
    return simulate(network, t_end=t_end, stop_when=condition, **options).final


def sealed_response(network: Network, duration: float) -> tuple[int, int] | None:
    """The least E and the most R from which the response lasts that long, if any are known."""
    changes = np.abs(network.stoichiometry)
    is_wave = network.parameters.get(OMEGA, 0) > 0
    if len(changes) != 2 or changes.sum(axis=0).max() > 1 or network.events:
        return None
    if network.depends_on_time and not is_wave:
        return None
    period = 2 * math.pi / network.parameters[OMEGA] if is_wave else 0
    times = np.linspace(0, period, _PHASES_OF_A_WAVE if is_wave else 1, endpoint=False)
    counts = np.geomspace(1, 1e9, 600)
    gains, losses, *_ = _flows(network, counts, np.zeros(1), times)
    full = counts[np.all(gains > losses, axis=(0, 2))].max(initial=0)
    e, r = (np.unique(np.ceil(full * levels)) for levels in (_EFFECTORS, _REGULATORS))
    gain_e, loss_e, gain_r, loss_r = flows = _flows(network, e, r, times)
    if not full or not np.all(flows >= 0) or gain_r[..., 0].any():
        return None

    # In the region [E from, R up to]: the worst odds of a step outwards against one inwards.
    with np.errstate(all="ignore"):
        odds_e = np.maximum.accumulate((loss_e / gain_e).max(axis=0), axis=1)
        odds_r = np.where(r > 0, gain_r / loss_r, 0).max(axis=0)
        odds_r = np.maximum.accumulate(np.maximum.accumulate(odds_r[::-1])[::-1], axis=1)
        # Each step outwards from the inner edge is a new try.
        tries = 1 + duration * max(loss_e[:, e <= full].max(), gain_r.max())
        needed = math.log(NEGLIGIBLE / 2 / tries)
        most_r = np.where(odds_r < 1, r - np.ceil(needed / np.log(odds_r)), -1)
        # The logarithm of the odds of crossing all of the levels from one to another.
        steps = np.log(np.maximum(odds_e[1:], odds_e[:-1]))
    best, crossing = None, np.zeros(odds_e.shape)
    for inner in range(1, len(e)):
        step = np.where(steps[inner - 1] < 0, steps[inner - 1], np.nan)
        crossing[:inner] += step * (e[inner] - e[inner - 1])
        most = most_r[:inner][crossing[:inner] < needed].max(initial=-1)
        if most > (best[1] if best else -1):
            best = int(e[inner]), int(most)
    return best


def _flows(network: Network, e: np.ndarray, r: np.ndarray, times: np.ndarray) -> np.ndarray:
    """[gain of E, loss of E, gain of R or loss of R, time, e, r]"""
    grids = dict(zip("ER", np.meshgrid(e, r, indexing="ij"), strict=True))
    states = np.stack([grids[key] for key in network.species], axis=-1)
    rates = np.array([network.rates(states, t=t) for t in times])
    changes = [network.stoichiometry[network.species_index(key)] for key in "ER"]
    return np.array([rates @ (sign * row > 0) for row in changes for sign in (1, -1)])
