"""What we find about many clones, the thymus and the treatments, in a few sentences."""

from contextlib import suppress

import numpy as np
from pandas import DataFrame

from crossreg.claims.claim import Evidence, NotApplicable, percent, require
from crossreg.claims.noise import exact_at
from crossreg.claims.treatments import FEWEST_CLONES, conditions, exceeds

_DEPENDS = "These numbers depend on our distributions of clones, which are an illustration."


def repertoire(evidence: Evidence, _: DataFrame) -> str:
    sizes = evidence.table("repertoire_sizes")
    total, settings = sizes.sum(), sizes.attrs["settings"]
    require(total["clones"] >= FEWEST_CLONES, "too few clones")
    require(not settings["sigma_e"] and not settings["sigma_r"], "there is a thymus")
    escaped, dead = (percent(total[key], total["clones"]) for key in ("by_chance", "extinct"))
    text = (
        f"Of {total['clones']:,.0f} different clones without a thymus, {escaped} respond by "
        f"t = {settings['horizon']:g} although the mean field keeps them tolerant, and {dead} die "
        f"out, against {total['mean_field_extinct'] / total['clones']:.0%} in the mean field."
    )
    if (by_chance := sizes["by_chance"].cumsum()).iloc[-1]:
        largest = sizes["size_to"][by_chance >= 0.9 * by_chance.iloc[-1]].iloc[0]
        text += f" Nine in ten of those that escape have under {largest:g} times the paper's size."
    return text if settings["clones_file"] else f"{text} {_DEPENDS}"


def weak_thymus(evidence: Evidence, _: DataFrame) -> str:
    rows = conditions(evidence, "sizes == 'small' and keep == 1")
    none, peaks = rows.query("sigma_e == 0").set_index("distribution", drop=False), {}
    for (label, ratio), scan in rows.query("sigma_e > 0").groupby(["distribution", "ratio"]):
        peak = scan.nlargest(1, "responsive")
        require(exceeds(peak, none.loc[[label]]) & exceeds(peak, scan[-1:]), "no peak")
        peaks[label, ratio] = none.loc[label], peak.iloc[0], scan.iloc[-1]
    without, weak, strong = (percent(row["responsive"], row["clones"]) for row in peaks["first", 1])
    return (
        "Small clones respond most under a weak thymus, which brings back effectors but too few "
        f"regulators: at t = {rows.attrs['settings']['horizon']:g}, {weak} of them respond, "
        f"against {without} without a thymus and {strong} with a strong one. The peak is there for "
        f"each mix of new cells that we tried, and in a second distribution. {_DEPENDS}"
    )


def transfer(evidence: Evidence, _: DataFrame) -> str:
    table = evidence.table("therapy_transfer", runs=32)
    rows, settings = table.query("size == 1 and keep == 1 and dose > 0"), table.attrs["settings"]
    works = rows["regulators"][rows["p_tolerant_low"] > 0.8]
    require(len(works), "no dose restores tolerance")
    require(rows["p_responsive"].iloc[0] > 0.5 < rows["p_extinct"].iloc[-1], "no window")
    last = evidence.table("therapy_follow_up").groupby("size", sort=False).last()
    lasting = " and ".join(
        f"{percent(row['both'], row['runs'])} at {size:g}" for size, row in last.iterrows()
    )
    text = (
        f"A transfer of {works.min()} to {works.max()} regulators makes over 80% of responding "
        f"clones tolerant by t = {settings['horizon']:g}. A much smaller dose is lost, and a much "
        "larger one kills the clone. "
        f"Those that keep both kinds of cell until t = {settings['follow_up']:g} are "
        f"{lasting} times the paper's size."
    )
    with suppress(NotApplicable):
        exact = exact_at(evidence, (settings["psi_r"], settings["psi_e"]))["mean_time"]
        text += f" At the full size, the exact mean time is {exact:.0e}.".replace("e+", "e")
    return text


def waking(evidence: Evidence, _: DataFrame) -> str:
    doses = evidence.table("waking", runs=32).query("distribution == 'first'")
    require(doses["bystanders"].min() >= FEWEST_CLONES, "too few bystanders")
    works = doses[doses["p_target_responsive_low"] > 0.8].sort_values("amplitude")
    resonant, control = works.query("frequency == 1")[:1], doses[:1]
    require(len(resonant), "resonance does not wake the target")
    height, settings = resonant["amplitude"].iloc[0], doses.attrs["settings"]
    others = doses[(doses["amplitude"] == height) & (doses["frequency"] != 1)]

    def of(rows: DataFrame, who: str, fate: str = "responsive") -> str:
        return percent(rows[f"{who}_{fate}"].max(), rows[who].max())

    text = (
        f"A wave of {height:.0%} in the antigen-presenting cells wakes {of(resonant, 'target')} of "
        f"target clones by t = {settings['duration'] + settings['rest']:g} if it has their own "
        f"frequency. Other waves and a steady dose of that height wake at most "
        f"{of(others, 'target')}. Of the other clones, {of(resonant, 'bystanders')} then respond, "
        f"against {of(control, 'bystanders')} with no dose."
    )
    if len(rivals := works.query("frequency != 1")):
        spares = np.all(exceeds(rivals, resonant, "bystanders_responsive", "bystanders"))
        text += (
            f" {'That is fewer' if spares else 'We cannot show that this is fewer'} than with a "
            "higher dose that wakes the target without resonance."
        )
    return f"{text} {_DEPENDS}"
