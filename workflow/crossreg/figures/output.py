"""Drawing a figure in the shared style, and saving it."""

from collections.abc import Callable, Iterable
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from crossreg.io.atomic import atomic_path

STYLE: list[str | Path] = ["default", Path(__file__).with_name("crossreg.mplstyle")]


def render(draw: Callable[[], Figure], paths: Iterable[Path], dpi: int, fingerprint: str) -> None:
    with matplotlib.style.context(STYLE):
        figure = draw()
        for path in paths:
            metadata: dict[str, str | None] = {"Keywords": f"crossreg {fingerprint}"}
            if path.suffix == ".pdf":
                metadata["CreationDate"] = None  # so that equal figures are equal files
            with atomic_path(path) as scratch:
                figure.savefig(scratch, format=path.suffix[1:], dpi=dpi, metadata=metadata)
            # The layout is done: every format gets the same one, and it is slow to repeat.
            figure.set_layout_engine("none")
