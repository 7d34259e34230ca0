"""Presence as columns of an SVG picture. Widths are percentages, so the labels keep their size on any screen."""

from collections import Counter
from collections.abc import Sequence
from math import ceil
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format

from trading.engine.prices import SECOND
from trading.usage.presence import Period

_TOP, _HEIGHT = 10, 160
# The share of the width that the scale takes.
_MARGIN = 11
_FEWEST_SLOTS, _MOST_LABELS = 8, 5


def duration(microseconds: int) -> str:
    minutes, seconds = divmod(microseconds // SECOND, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def chart(periods: Sequence[Period], pattern: str, required: int) -> dict[str, Any]:
    """`pattern` is the date format of the labels, and `required` the percentage that gets a line."""
    labels = [date_format(timezone.localtime(period.start), pattern) for period in periods]
    repeated = Counter(labels)
    slot, every = (
        (100 - _MARGIN) / max(len(periods), _FEWEST_SLOTS),
        ceil(max(len(periods), _FEWEST_SLOTS) / _MOST_LABELS),
    )
    columns = []
    for index, (period, label) in enumerate(zip(periods, labels, strict=True)):
        top = _y(100 if period.percent is None else float(period.percent))
        columns.append(
            {
                # The hour that the end of summer time repeats.
                "label": f"{label} {timezone.localtime(period.start):%Z}" if repeated[label] > 1 else label,
                "tick": "" if index % every else label,
                "percent": period.percent,
                "times": [duration(time) for time in (period.due, period.quoted, period.exempt)],
                "tone": "exempt" if period.percent is None else "low" if period.short else "met",
                "x": f"{_MARGIN + slot * (index + 0.15):.2f}%",
                "middle": f"{_MARGIN + slot * (index + 0.5):.2f}%",
                "width": f"{slot * 0.7:.2f}%",
                # A column of nothing still shows.
                "y": min(top, _y(0) - 2),
                "height": max(_y(0) - top, 2),
            }
        )
    scale = [(percent, _y(percent)) for percent in (0, 25, 50, 75, 100)]
    return {"columns": columns, "scale": scale, "left": f"{_MARGIN}%", "line": _y(required)}


def _y(percent: float) -> int:
    return round(_TOP + _HEIGHT * (1 - percent / 100))
