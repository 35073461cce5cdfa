"""The progress bar of the long commands. It shows on a terminal, after the first second."""

import shutil
from typing import Any

from tqdm import tqdm


def progress_bar(total: float) -> Any:
    style = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
    width, height = shutil.get_terminal_size()  # tqdm hides on a terminal that reports no size
    look: dict[str, Any] = {"ncols": width or 80, "nrows": height or 24, "bar_format": style}
    return tqdm(total=total, delay=1, disable=None, leave=False, **look)
