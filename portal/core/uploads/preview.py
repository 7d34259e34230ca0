"""Counts and stores what a file's rows would do."""

import hashlib
from collections import Counter
from collections.abc import Iterable

from portal.core.uploads.kinds import Line
from portal.core.uploads.models import PreviewRow, State, Upload

# Of each state. All are counted.
MAX_LISTED = 3000


class Preview:
    def __init__(self, lines: Iterable[Line]) -> None:
        self._listed: dict[State, list[Line]] = {state: [] for state in State}
        counts, faulty, digest = Counter[str](), set(), hashlib.sha256()
        for line in lines:
            digest.update(repr(tuple(line)).encode())
            # A row may have several faults.
            if line.state is State.FAULTY:
                faulty.add((line.row, line.subject))
            else:
                counts[line.state.value] += 1
            if len(self._listed[line.state]) < MAX_LISTED:
                self._listed[line.state].append(line)
        self.counts = dict(+Counter({State.FAULTY.value: len(faulty), **counts}))
        self.fingerprint = digest.hexdigest()

    def save(self, upload: Upload) -> None:
        upload.rows.all().delete()
        lines = (line for listed in self._listed.values() for line in sorted(listed, key=lambda line: line.row or 0))
        PreviewRow.objects.bulk_create((PreviewRow(upload=upload, **_fields(line)) for line in lines), batch_size=500)


def _fields(line: Line) -> dict[str, object]:
    """PostgreSQL stores no zero byte, which a heading may contain."""
    return {name: each.replace("\0", "") if type(each) is str else each for name, each in line._asdict().items()}
