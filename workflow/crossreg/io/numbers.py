"""Numbers as people type them. A ValueError gives the cause, to follow the value in a message."""

import re
from decimal import Decimal, InvalidOperation
from typing import Any


def _decimal(value: Any) -> Decimal:
    """YAML hands over `1e-5` as text, and Snakemake every nested --config value."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("must be a finite number")
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[\d.]*,[\d.,]+([eE][-+]?\d+)?", text):
        raise ValueError("has a comma: write a decimal point, and no thousands separator")
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError("must be a finite number") from None
    if not number.is_finite() or number.adjusted() > 300:
        raise ValueError("must be a finite number")
    return number


def read_real(value: Any) -> float:
    return float(_decimal(value)) + 0.0


def read_whole(value: Any) -> int:
    number = _decimal(value)
    if number != number.to_integral_value():
        raise ValueError("must be a whole number")
    return int(number)
