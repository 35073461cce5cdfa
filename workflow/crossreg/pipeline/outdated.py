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
    stages = [
        s for s in (*plan.figures, *plan.gatherings) if any(map(Path.is_file, s.stale_outputs))
    ]
    # No later run would replace the tables of a skipped experiment.
    leaving = [s for s in stages if s in plan.figures or (not s.lacks and s.skipped)]
    stale = [path for stage in leaving for path in stage.stale_outputs if path.is_file()]
    # The report shows the figures, and verdicts from the tables.
    if page.is_file() and any(s.is_wanted or (s.lacks and s in plan.figures) for s in stages):
        stale.append(page)
    for path in stale:
        target = page.parent / FOLDER / path.name
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
    if stale:
        yield f"Moved {len(stale)} file(s) from earlier settings to {page.parent / FOLDER}/."
