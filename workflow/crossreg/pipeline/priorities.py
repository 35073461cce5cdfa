"""The order of jobs: the paper's figures first, and no long job last, beside an idle core."""

from crossreg.experiments.task import Cost
from crossreg.pipeline.planning import seconds_of

_LONGEST, _EARLY, _GATHERING, _PAPER = 1000, 2000, 4000, 10_000
AFTER_THE_PAPER = _PAPER - 1


def of_task(module: str, cost: Cost, is_longest: bool) -> float:
    """A task that starts while its kernel is being compiled has to wait. So the paper begins with
    what needs no simulator, and the rest with one task of each kind."""
    is_early = not cost.events if _is_of_the_paper(module) else is_longest
    return _PAPER * _is_of_the_paper(module) + _EARLY * is_early + min(seconds_of(cost), _LONGEST)


def of_gathering(module: str) -> float:
    return _PAPER * _is_of_the_paper(module) + _GATHERING


def of_drawing(module: str) -> float:
    """The further figures fill the gaps at the end."""
    return (_PAPER + _GATHERING) * _is_of_the_paper(module)


def _is_of_the_paper(module: str) -> bool:
    return ".paper." in module
