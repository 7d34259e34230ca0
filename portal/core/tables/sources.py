"""Where a file's bytes come from: a path, or an upload."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from django.utils.translation import gettext as _

from portal.core.tables.limits import MAX_FILE_BYTES, MEGABYTE
from portal.core.tables.problems import TableError


@dataclass(frozen=True, slots=True)
class Sent:
    """A file that is in memory."""

    name: str
    content: bytes


Source = Path | Sent


def open_source(source: Source) -> BinaryIO:
    return io.BytesIO(source.content) if isinstance(source, Sent) else source.open("rb")


def load(source: Source) -> bytes:
    try:
        if isinstance(source, Path) and source.is_dir():
            raise TableError(_("%(source)s is a directory, not a file.") % {"source": source})
        with open_source(source) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise TableError(_("The file %(source)s does not exist.") % {"source": source}) from None
    except OSError as error:
        raise TableError(
            _("The file %(source)s cannot be read: %(cause)s.") % {"source": source, "cause": error.strerror}
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise TableError(_("The file is larger than %(most)s MB. Split it.") % {"most": MAX_FILE_BYTES // MEGABYTE})
    return data
