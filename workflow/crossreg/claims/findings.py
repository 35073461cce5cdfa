"""What the replication finds, in a few sentences, for the report and the README.

A sentence is left out if its tables do not apply, or if they no longer say what it says.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
from pandas import DataFrame

from crossreg.claims import claim
from crossreg.claims.claim import Evidence, NotApplicable, require
from crossreg.claims.noise import ESCAPE_POINT, exact_at
from crossreg.table import Columns, columns

Finder = Callable[[Evidence, DataFrame], str]


def find_all(tables: Mapping[str, DataFrame], claims: DataFrame) -> Columns:
    finders: dict[Finder, str] = {
        _tally: "",
        _figure_8: "extra_swapped_esa",
        _what_holds: "fig10_spectrum",
        _lifetimes: "extra_lifetimes",
        _kicks: "extra_kick_map",
        _whole_phases: "fig03_phase_map",
        _small_clones: "extra_fate_map",
    }
    rows = []
    for finder, figure in finders.items():
        with suppress(NotApplicable):
            text = finder(Evidence(tables), claims.set_index("key"))
            rows.append((finder.__name__.strip("_"), text, figure))
    keys, texts, figures = np.array(rows, str).T
    return columns(key=keys, text=texts, figure=figures)


def _expect(claims: DataFrame, verdict: str, *keys: str) -> None:
    require((claims["verdict"][list(keys)] == verdict).all(), "another verdict")


def _fraction(claims: DataFrame, key: str, digits: int = 0) -> str:
    value, error = (100 * claims[column][key] for column in ("value", "uncertainty"))
    return f"{value:.{digits}f} ± {error:.{digits}f}%"


def _tally(_: Evidence, claims: DataFrame) -> str:
    verdicts = (claim.REPRODUCED, claim.UNDER_A_READING, claim.NOT_REPRODUCED, claim.DOES_NOT_APPLY)
    counts = [f"{verdict}, {n}" for verdict in verdicts if (n := sum(claims["verdict"] == verdict))]
    return f"We check {len(claims)} claims of the paper: {'; '.join(counts)}."


def _figure_8(evidence: Evidence, claims: DataFrame) -> str:
    _expect(claims, claim.NOT_REPRODUCED, "ii_inside_iv", "cycle_to_tolerance")
    runs, cells = (
        evidence.table("island_runs").query("role == 'island'"),
        evidence.plane("phase_map", 200),
    )
    bistable, swapped = cells["phase"] == "III", cells["phase_esa_swapped"]
    nearest = ((cells["psi_r"] / 1.17 - 1) ** 2 + (cells["psi_e"] / 8.29 - 1) ** 2).idxmin()
    has_spots = np.sum((cells["phase"] == "I") & (swapped == "III")) >= 10
    shrinks = np.mean(swapped[bistable] == "I") > 0.1
    require(len(runs) and swapped[nearest] == "I" and has_spots and shrinks, "not all four")
    fraction, error = claim.binomial(runs["lost_e"].sum(), runs["runs"].sum())
    return (
        "We cannot reproduce the island of tolerance that Figure 8 describes inside the cyclic "
        "phase IV, with either correct form of the noise correction. The island and the figure's "
        "other three statements do appear if the eigenvector matrix and its inverse are swapped, "
        "so we suspect an algebra mistake. That is one of 21 variants tried, and not a valid "
        f"approximation. In the island, {100 * fraction:.0f} ± {100 * error:.0f}% of runs lose "
        f"their effectors by t = {runs.attrs['settings']['horizon']:g}."
    )


def _what_holds(_: Evidence, claims: DataFrame) -> str:
    held = ("five_phases", "limit_cycle", "noise_ends_tolerance", "resonant_forcing")
    _expect(claims, claim.REPRODUCED, *held, "spectrum_matches_lna")
    return (
        "The five phases, the limit cycle, the escape from tolerance and resonant switching "
        "hold. The simulated spectrum differs from the linear noise approximation by "
        f"{_fraction(claims, 'spectrum_matches_lna', 1)}."
    )


def _lifetimes(evidence: Evidence, _: DataFrame) -> str:
    runs = evidence.table("escape_summary", at=ESCAPE_POINT, runs=claim.FEWEST_RUNS).iloc[0]
    short, long = (exact_at(evidence, point)["mean_time"] for point in (ESCAPE_POINT, (1, 5.5)))
    return (
        "We solve the master equation at the paper's clone size. At the point of Figure 7, "
        f"tolerance lasts for t = {short:.1f} on average, where the runs give "
        f"{runs['mean_time']:.0f} ± {runs['mean_time_sem']:.0f}. At [1, 5.5], in the same phase, "
        f"it lasts for {long:.2e}.".replace("e+", "e")
    )


def _kicks(evidence: Evidence, claims: DataFrame) -> str:
    _expect(claims, claim.REPRODUCED, "kick_threshold")
    _expect(claims, claim.NOT_REPRODUCED, "threshold_needs_noise")
    gentle = evidence.table("kick_map").query("phase == 'III' and keep == 0.8")["has_curve"]
    fraction, error = claim.binomial(gentle.sum(), len(gentle))
    return (
        f"The threshold curve of Figure 9 appears in {_fraction(claims, 'kick_threshold')} of the "
        f"bistable phase III if a kick removes 80% of the cells, and in {100 * fraction:.0f} ± "
        f"{100 * error:.0f}% if it leaves 80%. Noise blurs the threshold but does not make it: "
        "the mean field has one too."
    )


def _whole_phases(_: Evidence, claims: DataFrame) -> str:
    _expect(claims, claim.UNDER_A_READING, "more_apcs")
    _expect(claims, claim.REPRODUCED, "extinction_from_iii")
    return (
        "More antigen-presenting cells lead from tolerance (II) to cycles from only "
        f"{_fraction(claims, 'more_apcs')} of that phase, in the window of Figure 3. Tolerant "
        "clones of the paper's size do die out in phase III, at "
        f"{_fraction(claims, 'extinction_from_iii')} of its parameter points in the wide window."
    )


def _small_clones(evidence: Evidence, _: DataFrame) -> str:
    evidence.plane("fate_map", 20, runs=16)
    scores, cells = (
        evidence.table("fate_map_scores"),
        evidence.table("fate_map").query("size == 0.1"),
    )
    require({1, 0.1} <= set(scores["size"]), "the sizes are not 1 and 0.1")
    scores = scores.set_index(["size", "theory"])

    def balanced(size: float, theory: str) -> str:
        value, error = (
            100 * scores.loc[(size, theory), ["balanced_accuracy", "balanced_accuracy_sem"]]
        )
        return f"{value:.1f} ± {error:.1f}%"

    small = scores.loc[0.1]
    fraction, error = claim.binomial(cells["tolerant"].sum(), cells["runs"].sum())
    return (
        f"At a tenth of the paper's clone size, {100 * fraction:.1f} ± {100 * error:.1f}% of runs "
        f"stay tolerant. A constant guess is then right for {small['baseline'].iloc[0]:.1%} of "
        f"runs, the resummed correction for {small['right_tolerance']['esa_resummed']:.1%} and "
        f"the mean field for {small['right_tolerance']['mean_field']:.1%}. In balanced accuracy, "
        f"where a constant guess gets 50%, they score {balanced(0.1, 'esa_resummed')} and "
        f"{balanced(0.1, 'mean_field')}, and at full size {balanced(1, 'esa_resummed')} and "
        f"{balanced(1, 'mean_field')}."
    )
