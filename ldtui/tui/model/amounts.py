"""Numbers as people type them: 5k, 1.5M, 20,000, and for a time 90s, 10m or 2h."""

import re
from decimal import Decimal

_AMOUNT = re.compile(r"(\d{1,3}(?:[,_]\d{3})+|\d+\.?\d*(?:e\d{1,2})?|\.\d+)([a-z]*)", re.ASCII)
_COUNTS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_SECONDS = {"": 1, "s": 1, "k": 10**3, "m": 60, "min": 60, "h": 3600}


def amount(text: str, *, seconds: bool) -> int | float | None:
    found = _AMOUNT.fullmatch(text.lower())
    unit = found and (_SECONDS if seconds else _COUNTS).get(found[2])
    if not found or not unit:
        return None
    value = Decimal(found[1].replace(",", "")) * unit
    return int(value) if value == int(value) else float(value)
