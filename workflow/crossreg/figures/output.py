"""Drawing a figure in the shared style, and saving it."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from crossreg.figures.footnotes import footnotes, write_below
from crossreg.io.atomic import atomic_path

STYLE: list[str | Path] = ["default", Path(__file__).with_name("crossreg.mplstyle")]
FORMATS = (".png", ".pdf", ".svg")


def render(
    draw: Callable[..., Figure],
    tables: dict[str, Any],
    paths: Iterable[Path],
    dpi: int,
    fingerprint: str,
) -> None:
    with matplotlib.style.context(STYLE):
        figure = draw(**tables)
        area = write_below(figure, footnotes(table.attrs["settings"] for table in tables.values()))
        for path in paths:
            metadata: dict[str, str | None] = {"Keywords": f"crossreg {fingerprint}"}
            suffix = path.suffix.lower() if path.suffix.lower() in FORMATS else FORMATS[0]
            if suffix == ".pdf":
                metadata["CreationDate"] = None  # so that equal figures are equal files
            with atomic_path(path) as scratch:
                figure.savefig(
                    scratch, format=suffix[1:], dpi=dpi, bbox_inches=area, metadata=metadata
                )
            # The layout is done: every format gets the same one, and it is slow to repeat.
            figure.set_layout_engine("none")
