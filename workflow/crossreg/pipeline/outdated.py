"""Moving figures and pages of earlier settings out of the way of new ones."""

from collections.abc import Iterator
from pathlib import Path

from crossreg.pipeline.stages.experiment import Gathering
from crossreg.pipeline.stages.explorer import Explorer
from crossreg.pipeline.stages.readers import Figure, Report
from crossreg.pipeline.stages.stage import Run

# No scenario's name starts with an underscore.
FOLDER = "_outdated"


def set_aside(run: Run) -> Iterator[str]:
    """Nothing is deleted, but what an earlier call has set aside under the same name."""
    page = Path(run.of(Report)[0].outputs["page"])
    stages = [
        s
        for s in (*run.of(Figure), *run.of(Explorer), *run.of(Gathering))
        if any(map(Path.is_file, s.stale_outputs))
    ]
    # No later run would replace the tables of a skipped experiment.
    leaving = [s for s in stages if not isinstance(s, Gathering) or (not s.lacks and s.skipped)]
    stale = [path for stage in leaving for path in stage.stale_outputs if path.is_file()]
    # The report shows the figures, and verdicts from the tables.
    shown = [s for s in stages if isinstance(s, Figure | Gathering)]
    if page.is_file() and any(s.is_wanted or (s.lacks and isinstance(s, Figure)) for s in shown):
        stale.append(page)
    for path in stale:
        target = page.parent / FOLDER / path.name
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
    if stale:
        yield f"Moved {len(stale)} file(s) from earlier settings to {page.parent / FOLDER}/."
