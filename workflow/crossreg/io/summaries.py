"""Short text forms of results, which fit on a screen however large the result is."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

WIDTH, MOST_LINES = 100, 16
_LABEL, _IN_A_CELL = 24, 300


def clipped(text: Any, width: int) -> str:
    """On one line. A name from a file must not steer the terminal."""
    plain = "".join(c if c.isprintable() else " " for c in str(text)[: width + 1])
    return plain if len(plain) <= width else f"{plain[: width - 1]}…"


def brief(value: Any) -> str:
    if isinstance(value, complex):
        return f"{value.real:.4g}{value.imag:+.4g}j" if value.imag else brief(value.real)
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def listed(items: Iterable[str], count: int | None = None, width: int = WIDTH - _LABEL - 4) -> str:
    """As many as fit, and how many more of `count` there are."""
    texts = [clipped(item, width - 24) for item in items]
    count, shown = len(texts) if count is None else count, min(len(texts), width)
    while True:
        more = [f"and {count - shown:,} more"] if shown < count else []
        if len(text := ", ".join([*texts[:shown], *more])) <= width or shown <= 1:
            return text
        shown -= 1


def by_name(values: Iterable[tuple[str, Any]]) -> str:
    return listed(f"{key} = {brief(value)}" for key, value in values)


def summary(title: str, lines: Mapping[str, str] | Iterable[tuple[str, str]]) -> str:
    """A title, and below it labelled lines. Empty ones are left out."""
    pairs = lines.items() if isinstance(lines, Mapping) else lines
    rows = [(clipped(label, _LABEL), text) for label, text in pairs if text]
    indent = max((len(label) for label, _ in rows[:MOST_LINES]), default=0)
    body = [f"  {label:<{indent}}  {text}" for label, text in rows[:MOST_LINES]]
    more = [f"  and {len(rows) - MOST_LINES:,} more"] * (len(rows) > MOST_LINES)
    return "\n".join(clipped(line, WIDTH) for line in [title, *body, *more])


def html_table(heads: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    def row(tag: str, cells: Sequence[Any]) -> str:
        texts = (escape(clipped(cell, _IN_A_CELL)) for cell in cells)
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align: left">{x}</{tag}>' for x in texts)
            + "</tr>"
        )

    more = [[f"and {len(rows) - MOST_LINES:,} more"]] * (len(rows) > MOST_LINES)
    body = "".join(row("td", cells) for cells in [*rows[:MOST_LINES], *more])
    return f"<table><thead>{row('th', heads)}</thead><tbody>{body}</tbody></table>"


def html_page(title: str, tables: Iterable[str]) -> str:
    """The classes keep a notebook from reading a dollar sign as the start of a formula."""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(clipped(title, WIDTH))}</b></p>'
        f'<div style="display: flex; flex-wrap: wrap; align-items: start; gap: 0 2em">'
        f"{''.join(tables)}</div></div>"
    )
