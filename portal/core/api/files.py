"""What the routes that give a file share."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.views import APIView


class FileView(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """A caller may accept `text/csv` alone, and still gets errors as JSON."""
        return super().perform_content_negotiation(request, force=True)


def attachment(name: str, chunks: Iterator[str], *, public: bool = False) -> StreamingHttpResponse:
    """A CSV file. No cache may keep one that is not for the public."""
    caching = "no-cache" if public else "no-store"
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"', "Cache-Control": caching}
    return StreamingHttpResponse(chunks, "text/csv; charset=utf-8", headers=headers)


def past_day(text: str) -> date:
    """The day in a file's name. Today counts."""
    try:
        day = date.fromisoformat(text if re.fullmatch(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}", text) else "")
    except ValueError:
        raise ValidationError({"date": ['Must be a day such as "2026-03-02".']}) from None
    if day > timezone.localdate():
        raise NotFound("This day has not begun.")
    return day
