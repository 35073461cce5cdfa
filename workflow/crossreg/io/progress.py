"""The progress bar of long computations. It shows after the first second."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from crossreg.arguments import refusal

# True for a bar, or a function that is told of the progress.
Progress = bool | Callable[[float], object] | None


def progress_bar(total: float, only_on_a_terminal: bool = True) -> Any:
    """As plain text, which any notebook shows without a widget."""
    from tqdm import tqdm

    style = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
    width, height = shutil.get_terminal_size()  # tqdm hides on a terminal that reports no size
    look: dict[str, Any] = {"ncols": width or 80, "nrows": height or 24, "bar_format": style}
    # A notebook paints the standard error red.
    look["file"] = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    return tqdm(total=total, delay=1, disable=only_on_a_terminal and None, leave=False, **look)


def fraction_setter(bar: Any) -> Callable[[float], None]:
    def show(done: float) -> None:
        if done < bar.n:  # the work has started anew
            bar.reset()
        bar.update(done - bar.n)

    return show


@contextmanager
def reporter(progress: Progress, steps: int | None) -> Iterator[Callable[[float], object] | None]:
    """A function to call with further `steps` that are done, or if None with the done fraction."""
    if progress is not None and not isinstance(progress, bool) and not callable(progress):
        raise refusal("progress", "True for a bar, or a function of one number", progress)
    if progress is not True:
        yield progress or None
        return
    with progress_bar(steps or 1, only_on_a_terminal=False) as bar:
        yield (lambda done: bar.update(min(done, steps - bar.n))) if steps else fraction_setter(bar)
