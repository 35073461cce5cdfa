"""Networks and checks that several tests share."""

from decimal import Decimal

import numpy as np

from crossreg import Network, cross_regulation

# A correct simulator fails one such comparison in 16,000.
SIGMAS = 4


def fluctuation(psi_r=185.6, psi_e=198.0):
    return cross_regulation(q_e=1e-5, m_r=1, psi_r=psi_r, psi_e=psi_e)


def resized(network, k):
    p = network.parameters
    return network.with_parameters(a=p["a"] * k, q_e=p["q_e"] / k, q_r=p["q_r"] / k)


def network_of(species, *reactions, **parameters):
    """Reactions are written "equation : rate"."""
    listed = {f"r{i}": tuple(text.split(":")) for i, text in enumerate(reactions)}
    return Network.from_text("test", species=species, parameters=parameters, reactions=listed)


def immigration_death(start=0, birth=10.0, death=0.5):
    return network_of({"X": start}, "0 -> X : b", "X -> 0 : d * X", b=birth, d=death)


def assert_mean(values, expected, reference_error=0.0):
    """The mean over the first axis is `expected`, within its standard error."""
    error = np.hypot(values.std(axis=0, ddof=1) / np.sqrt(len(values)), reference_error)
    assert np.all(np.abs(values.mean(axis=0) - expected) <= SIGMAS * error), (
        f"{values.mean(axis=0)} ± {error} against {expected}"
    )


def assert_moments(values, mean, variance):
    assert_mean(values, mean)
    assert_mean((values - values.mean(axis=0)) ** 2 * len(values) / (len(values) - 1), variance)


def chain_time(birth, death, top, start):
    """Of a birth-and-death chain, in decimals that do not overflow."""
    steps = [Decimal(0)]
    for n in map(Decimal, range(top, 0, -1)):
        steps.append((1 + birth(n) * steps[-1]) / death(n))
    return float(sum(steps[: -start - 1 : -1]))
