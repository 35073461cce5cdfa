"""Moving figures and the report of earlier settings out of the way of new ones."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crossreg.pipeline.plan import Plan

# No scenario's name starts with an underscore.
FOLDER = "_outdated"


def set_aside(plan: Plan) -> Iterator[str]:
    """Nothing is deleted, but what an earlier call has set aside under the same name."""
    page = Path(plan.report.outputs["page"])
    stale = [path for figure in plan.figures for path in figure.stale_outputs if path.is_file()]
    tables = [
        (stage, path) for stage in plan.gatherings for path in stage.stale_outputs if path.is_file()
    ]
    # The report shows the figures, and verdicts from the tables.
    if page.is_file() and (stale or any(not stage.lacks for stage, _ in tables)):
        stale.append(page)
    # No later run would replace these.
    stale += [path for stage, path in tables if not stage.lacks and stage.skipped]
    for path in stale:
        target = page.parent / FOLDER / path.name
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
    if stale:
        yield f"Moved {len(stale)} file(s) from earlier settings to {page.parent / FOLDER}/."
