"""Claims about the thymus and about treatments, which the paper makes without computing them."""

import numpy as np
from pandas import DataFrame

from crossreg.claims.claim import Evidence, Finding, binomial, claim, percent, require

FEWEST_CLONES = 500


def conditions(evidence: Evidence, query: str) -> DataFrame:
    rows = evidence.table("repertoire_conditions").query(query)
    require(rows["clones"].min() >= FEWEST_CLONES, f"repertoire scans under {FEWEST_CLONES} clones")
    return rows


def exceeds(
    more: DataFrame, less: DataFrame, key: str = "responsive", of: str = "clones"
) -> np.ndarray:
    """Row by row, by two standard errors. One of the two may have a single row."""
    (p, error), (q, other) = (binomial(t[key].to_numpy(), t[of].to_numpy()) for t in (more, less))
    return np.asarray(p - q > 2 * np.hypot(error, other))


@claim(
    "Mean field",
    "extra_repertoire",
    "Without a thymus, a procedure that induces autoimmunity does so more easily.",
    "The procedure is a depletion. In both of our distributions of clones, it makes more of them "
    "respond than in untreated controls, and more without a thymus than with one of any strength, "
    "each by two standard errors. If that needs the stronger ones, it holds for those.",
)
def thymectomy(evidence: Evidence) -> Finding:
    rows = conditions(evidence, "sizes == 'all' and ratio == 1")
    settings, induces, protects, texts = rows.attrs["settings"], [], [], []
    require(settings["keep"] < 1, "repertoire.keep removes no cell")
    for label, scan in rows.groupby("distribution"):
        control, depleted = scan.query("keep == 1"), scan.query("keep < 1")
        induces.append(exceeds(depleted[:1], control[:1])[0])
        protects.append(exceeds(depleted[:1], depleted[1:]))
        worst = 1 + depleted["responsive"][1:].argmax()
        shares = [
            f"{percent(*depleted.iloc[i][['responsive', 'clones']])} "
            + (f"with σ = {depleted['sigma_e'].iloc[i]:g}" if i else "without a thymus")
            + f" (untreated, {control['p_responsive'].iloc[i]:.0%})"
            for i in dict.fromkeys([0, worst, len(depleted) - 1])
        ]
        texts.append(f"In the {label} distribution they are {', '.join(shares)}.")
    text = (
        f"We count the clones that respond at t = {settings['horizon']:g}, after "
        f"{1 - settings['keep']:.0%} of their cells were removed. {' '.join(texts)} These numbers "
        "depend on the distributions, which are an illustration."
    )
    from_here_on = np.logical_and.accumulate(np.all(protects, axis=0)[::-1])[::-1]
    least = sorted(settings["strengths"])[from_here_on.argmax()]
    reading = f"the thymus is strong, and adds cells to each clone at a rate σ of {least:g} or more"
    without = rows.query("keep < 1 and sigma_e == 0").iloc[0]
    value = binomial(without["responsive"], without["clones"])
    return Finding(
        all(induces) and bool(from_here_on.any()),
        *value,
        text,
        "" if from_here_on.all() else reading,
    )


@claim(
    "Mean field",
    "extra_therapy",
    "In phase III a clone can be switched from tolerance to a response, and back.",
    "Most runs respond after a depletion, and most of the same runs are tolerant again if they "
    "later get as many regulators as they began with. As controls, most stay tolerant without any "
    "treatment, and keep responding without the transfer. Most means over 80%, by two standard "
    "errors.",
)
def reversible_switch(evidence: Evidence) -> Finding:
    arms = evidence.table("therapy_round_trip", runs=32).set_index("arm")
    settings, runs = arms.attrs["settings"], arms["runs"].iloc[0]
    expected = {"untreated": "tolerant", "depleted": "responsive", "restored": "tolerant"}
    untreated, depleted, restored = counts = np.array(
        [arms[fate][arm] for arm, fate in expected.items()]
    )
    fraction, error = binomial(counts, runs)
    text = (
        f"Of {runs} runs at [{settings['psi_r']:g}, {settings['psi_e']:g}], {untreated} are "
        f"tolerant at t = {2 * settings['horizon']:g} if left alone. {depleted} respond then "
        f"if {1 - settings['keep']:.0%} of their cells are removed at the start, and {restored} "
        f"are tolerant if they also get the regulators at t = {settings['horizon']:g}."
    )
    return Finding(bool(np.all(fraction - 2 * error > 0.8)), fraction[-1], error[-1], text)
