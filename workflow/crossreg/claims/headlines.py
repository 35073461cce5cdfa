"""The main findings, in the order in which they matter to a biologist.

Each is one plain statement with at most two numbers. It is made only where the fuller finding in
`findings.py` is, so that both rest on the same checks of the tables.
"""

from collections.abc import Callable
from typing import NamedTuple

from crossreg.claims.claim import Evidence, percent, require
from crossreg.claims.treatments import conditions


class Headline(NamedTuple):
    rests_on: str  # the key of a fuller finding
    figure: str
    title: str
    explain: Callable[[Evidence], str]


def _escape(evidence: Evidence) -> str:
    row = evidence.table("escape_summary").iloc[0]
    require(row["responded"] == row["runs"], "not every run responds")
    return (
        "The paper's example is a clone that the equations call tolerant for ever. Simulated, it "
        f"starts to respond after {row['mean_response_time']:.0f} ± "
        f"{row['mean_response_time_sem']:.0f} effector lifetimes on average."
    )


def _repertoire(evidence: Evidence) -> str:
    sizes = evidence.table("repertoire_sizes")
    total, settings = sizes.sum(), sizes.attrs["settings"]
    require(total["extinct"] > 2 * total["responsive"], "as many respond")
    source = "your table" if settings["clones_file"] else "our illustrative mixture"
    return (
        f"This is new here. In {source} of mostly small clones, with no supply of new cells, "
        f"{percent(total['extinct'], total['clones'])} die out within {settings['horizon']:g} "
        "effector lifetimes, and far fewer respond."
    )


def _weak_thymus(evidence: Evidence) -> str:
    rows = conditions(evidence, "distribution == 'first' and sizes == 'small' and keep == 1")
    peak = rows.query("ratio == 1").nlargest(1, "responsive").iloc[0]
    return (
        "This is new too. A trickle of new cells refills an empty clone with effectors before any "
        f"regulator arrives. After {rows.attrs['settings']['horizon']:g} effector lifetimes, "
        f"{percent(peak['responsive'], peak['clones'])} of our illustrative small clones respond, "
        "which is more than with no thymus or with a strong one."
    )


def _transfer(evidence: Evidence) -> str:
    rows = evidence.table("therapy_transfer").query("size == 1 and keep == 1")
    works = rows["regulators"][rows["p_tolerant_low"] > 0.8]
    return (
        f"The paper says that the switch can be reversed, and we computed how. From {works.min()} "
        f"to {works.max()} transferred cells work in our example. A much smaller dose is lost, and "
        "a much larger one kills the clone."
    )


def _bound_cells(_: Evidence) -> str:
    return (
        "The paper finds clones whose numbers rise and fall for ever (phase IV), and likens them "
        "to a relapsing disease. It does not count the cells that are sitting on an "
        "antigen-presenting cell. If we count them too, all of phase IV becomes tolerant."
    )


def _island(evidence: Evidence) -> str:
    runs = evidence.table("island_runs").query("role == 'island'")
    return (
        "The paper's Figure 8 has a zone in which chance calms a cycling clone. We get that zone "
        "only if two terms of a formula are swapped, so we suspect an algebra mistake. Of the "
        f"clones that we simulate there, {percent(runs['lost_e'].sum(), runs['runs'].sum())} die "
        f"out within {runs.attrs['settings']['horizon']:g} effector lifetimes."
    )


HEADLINES = (
    Headline(
        "lifetimes", "fig07_escape", "Chance alone can end tolerance, as the paper says", _escape
    ),
    Headline(
        "repertoire",
        "extra_repertoire",
        "A small clone more often dies out than attacks",
        _repertoire,
    ),
    Headline(
        "weak_thymus", "extra_repertoire", "A weak thymus can be worse than none", _weak_thymus
    ),
    Headline(
        "transfer",
        "extra_therapy",
        "Regulators can restore tolerance, at the right dose",
        _transfer,
    ),
    Headline(
        "bound_cells",
        "extra_bound_cells",
        "The paper's cycles depend on a simplification",
        _bound_cells,
    ),
    Headline(
        "figure_8", "extra_swapped_esa", "We cannot confirm that chance creates tolerance", _island
    ),
)
