"""What the replication finds, with its numbers. `headlines.py` has the main points in plain words.

A sentence is left out if its tables do not apply, or if they no longer say what it says.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
from pandas import DataFrame

from crossreg.claims import biology, claim
from crossreg.claims.claim import Evidence, NotApplicable, require
from crossreg.claims.corrected_map import loss_of_iii, patches_in_i, zone_in_iv
from crossreg.claims.headlines import HEADLINES
from crossreg.claims.noise import exact_at
from crossreg.table import Columns, columns
from crossreg.tcells.published import ESCAPE_POINT, FLUCTUATION_SET

Finder = Callable[[Evidence, DataFrame], str]


def find_all(tables: Mapping[str, DataFrame], claims: DataFrame) -> Columns:
    finders: dict[Finder, str] = {
        _tally: "",
        _bound_cells: "extra_bound_cells",
        _figure_8: "extra_swapped_esa",
        _forms_of_the_correction: "fig08_corrected_map",
        _what_holds: "fig10_spectrum",
        _lifetimes: "extra_lifetimes",
        _kicks: "extra_kick_map",
        _small_clones: "extra_fate_map",
        biology.repertoire: "extra_repertoire",
        biology.weak_thymus: "extra_repertoire",
        biology.transfer: "extra_therapy",
        biology.waking: "extra_therapy",
    }
    rows = []
    for finder, figure in finders.items():
        with suppress(NotApplicable):
            text = finder(Evidence(tables), claims.set_index("key"))
            rows.append((finder.__name__.strip("_"), text, figure, ""))
    found, main = {row[0] for row in rows}, []
    for headline in (entry for entry in HEADLINES if entry.rests_on in found):
        with suppress(NotApplicable):
            text = headline.explain(Evidence(tables))
            main.append((f"main_{headline.rests_on}", text, headline.figure, headline.title))
    keys, texts, figures, titles = np.array([rows[0], *main, *rows[1:]], str).T
    return columns(key=keys, text=texts, figure=figures, title=titles)


def _expect(claims: DataFrame, verdict: str, *keys: str) -> None:
    require((claims["verdict"][list(keys)] == verdict).all(), "another verdict")


def _fraction(claims: DataFrame, key: str, digits: int = 0) -> str:
    value, error = (100 * claims[column][key] for column in ("value", "uncertainty"))
    return f"{value:.{digits}f} ± {error:.{digits}f}%"


def _tally(_: Evidence, claims: DataFrame) -> str:
    claims = claims[claims["role"] != claim.CHECK]
    meanings = {
        claim.REPRODUCED: "We reproduce {} as they stand.",
        claim.UNDER_A_READING: "Another {} hold under a condition that the paper does not state.",
        claim.NOT_REPRODUCED: "We cannot reproduce {}.",
        claim.DOES_NOT_APPLY: "This run cannot judge {}.",
    }
    counts = [
        words.format(count)
        for verdict, words in meanings.items()
        if (count := sum(claims["verdict"] == verdict))
    ]
    text = f"In all, we checked {len(claims)} of the paper's claims. {' '.join(counts)}"
    if (claims["verdict"][claims["role"] == claim.MAIN] == claim.REPRODUCED).all():
        return (
            "The paper's three main results hold in its own model. First, its equations, which "
            "leave out chance, have five phases. Second, they predict poorly what a clone with few "
            "cells does. Third, chance can make the cell numbers of a tolerant clone rise and fall "
            f"in a regular rhythm, although the equations say that they settle. {text}"
        )
    return text


def _forms_of_the_correction(_: Evidence, claims: DataFrame) -> str:
    require(len(judged := claims[claims["verdict_resummed"] != ""]), "no verdict by form")
    first, resummed = (
        sum(judged[f"verdict_{form}"] == claim.REPRODUCED) for form in ("first_order", "resummed")
    )
    require(len(judged) == 4, "some of them do not apply")
    return (
        "The paper corrects its map for noise, but gives no formula. Of its four statements about "
        f"that map, the first-order correction bears out {first} and the resummed correction "
        f"{resummed}. Our tally counts the first-order one."
    )


def _bound_cells(evidence: Evidence, _: DataFrame) -> str:
    cyclic = evidence.table("bound_cells_map").query("phase_free == 'IV'")
    require(len(cyclic) and (cyclic["phase_bound"] == "II").all(), "some of IV survives")
    tolerant = evidence.table("bound_cells_cycles").query("phase == 'II'")
    require(not tolerant["has_cycle"].any(), "a cycle surrounds the tolerant point")
    table = evidence.table("bound_escape", at=ESCAPE_POINT, runs=claim.FEWEST_RUNS)
    free, bound = (
        claim.percent(*table[table["counted"] == kind].iloc[-1][["responded", "runs"]])
        for kind in ("free", "bound")
    )
    lna = evidence.table("bound_spectrum_lna", FLUCTUATION_SET, at=(185.6, 198)).set_index("omega")
    (before, after), heights = lna.idxmax(), lna.max() / lna.iloc[0]
    return (
        "The paper counts only the cells that are not bound to an antigen-presenting cell. If the "
        "bound ones are counted too, all of the cyclic phase IV becomes tolerant. The escape of "
        f"Figure 7 remains, but is slower: {bound} of clones respond by "
        f"t = {table['time'].max():g}, against {free}. The peak of Figure 10 moves from "
        f"ω = {before:.2f} to {after:.2f}, and is {heights.iloc[1] / heights.iloc[0]:.1f} times as "
        "high. This tests an approximation of the paper, and is no error in it."
    )


def _figure_8(evidence: Evidence, claims: DataFrame) -> str:
    _expect(claims, claim.NOT_REPRODUCED, "ii_inside_iv", "cycle_to_tolerance")
    runs = evidence.table("island_runs").query("role == 'island'")
    cells, swapped = evidence.plane("phase_map", 200), "phase_esa_swapped"
    nearest = ((cells[["psi_r", "psi_e"]] / ESCAPE_POINT - 1) ** 2).sum(axis=1).idxmin()
    shown = all(area(cells, swapped).holds for area in (zone_in_iv, patches_in_i, loss_of_iii))
    require(len(runs) and cells[swapped][nearest] == "I" and shown, "not all four")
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
        f"{_fraction(claims, 'spectrum_matches_lna', 1)} (root mean square)."
    )


def _lifetimes(evidence: Evidence, _: DataFrame) -> str:
    runs = evidence.table("escape_summary", at=ESCAPE_POINT, runs=claim.FEWEST_RUNS).iloc[0]
    short, long = (exact_at(evidence, point)["mean_time"] for point in (ESCAPE_POINT, (1, 5.5)))
    return (
        "At the point of Figure 7, a tolerant clone starts to respond after "
        f"{runs['mean_response_time']:.0f} ± {runs['mean_response_time_sem']:.0f} effector "
        f"lifetimes on average, and by the master equation loses its last regulator after "
        f"{short:.1f}. At [1, 5.5], in the same phase, it keeps its regulators for "
        f"{long:.2e}.".replace("e+", "e")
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
        return f"{value:.1f} ± {max(error, 0.1):.1f}%"

    fraction, error = claim.binomial(
        (cells["tolerant"] - cells["cycling"]).sum(), cells["runs"].sum()
    )
    return (
        f"At a tenth of the paper's clone size, only {100 * fraction:.1f} ± {100 * error:.1f}% of "
        f"runs are still tolerant at t = {cells.attrs['settings']['horizon']:g}. In predicting "
        "which runs stay, the balanced accuracy of any constant guess is 50%. That of the mean "
        f"field is {balanced(0.1, 'mean_field')}, of the first-order noise correction "
        f"{balanced(0.1, 'esa_first_order')} and of the resummed one "
        f"{balanced(0.1, 'esa_resummed')}. At full size they score {balanced(1, 'mean_field')}, "
        f"{balanced(1, 'esa_first_order')} and {balanced(1, 'esa_resummed')}."
    )
