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
    spread = row["mean_response_time_sem"] * row["runs"] ** 0.5
    require(spread > row["mean_response_time"] / 2, "the times are alike")
    return (
        "The paper's example is a clone that the equations call tolerant for ever. When we "
        "simulate it, every run ends in a response. The times vary widely, and on average the "
        "effectors reach half of their final number after "
        f"{row['mean_response_time']:.0f} ± "
        f"{row['mean_response_time_sem']:.0f} effector lifetimes."
    )


def _repertoire(evidence: Evidence) -> str:
    sizes = evidence.table("repertoire_sizes")
    total, settings = sizes.sum(), sizes.attrs["settings"]
    require(total["extinct"] > 2 * total["responsive"], "as many respond")
    require(total["mean_field_extinct"] < total["extinct"] / 1000, "the mean field has deaths too")
    source = "your table" if settings["clones_file"] else "our made-up mixture"
    return (
        f"This is new here. In {source} of mostly small clones, with no supply of new cells, "
        f"{percent(total['extinct'], total['clones'])} die out within {settings['horizon']:g} "
        "effector lifetimes, and far fewer respond. The equations see none of these deaths."
    )


def _weak_thymus(evidence: Evidence) -> str:
    rows = conditions(evidence, "distribution == 'first' and sizes == 'small' and keep == 1")
    peak = rows.query("ratio == 1").nlargest(1, "responsive").iloc[0]
    return (
        "The thymus makes new T cells of both kinds, and we added it to the model. One new "
        "effector can restart a clone that has died out, while a regulator alone cannot. A strong "
        "thymus keeps enough regulators in every clone, but a weak one does not. "
        f"After {rows.attrs['settings']['horizon']:g} effector lifetimes with a weak thymus, "
        f"{percent(peak['responsive'], peak['clones'])} of the small clones in our mixture "
        "respond, which is more than with no thymus or with a strong one."
    )


def _transfer(evidence: Evidence) -> str:
    rows = evidence.table("therapy_transfer").query("size == 1 and keep == 1")
    works = rows["regulators"][rows["p_tolerant_low"] > 0.8]
    return (
        "The paper says that a response can be reversed, but does not compute it. In a clone of "
        f"phase III, the doses that we tried from {works.min()} to {works.max()} regulators "
        "restore tolerance in most runs. With far fewer, the response goes on. With far more, the "
        "whole clone dies out."
    )


def _bound_cells(_: Evidence) -> str:
    return (
        "The paper likens the cycles of phase IV to a relapsing disease, and we reproduce them. "
        "But its equations follow only the free T cells, although many T cells are bound to "
        "antigen-presenting cells. If the bound ones are followed too, all of phase IV is tolerant."
    )


def _island(evidence: Evidence) -> str:
    runs = evidence.table("island_runs").query("role == 'island'")
    return (
        "The paper calculates that chance makes some clones of phase IV tolerant, and this is the "
        "result that we doubt most. We get that answer only if we put two terms of the formula in "
        "the wrong order, so we suspect an algebra mistake. When we simulate those clones they are "
        "not tolerant: "
        f"{percent(runs['lost_e'].sum(), runs['runs'].sum())} die out within "
        f"{runs.attrs['settings']['horizon']:g} effector lifetimes."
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
