"""One act's page, as the portal and Django admin share it."""

import json
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from portal.core.forms import ActForm
from portal.core.language import ENGLISH, reader
from portal.core.lifecycle import Invalid, Lifecycle, NotAllowed, Overtaken, Step, Who, WrongRole


@dataclass
class Attempt:
    """Has the `step` that was taken, or a `form` to show, or neither if the act is not on offer."""

    step: Step | None = None
    form: ActForm | None = None
    refusal: str | None = None
    revision: int = 0

    @property
    def conditions(self) -> str:
        return json.dumps(self.form.shown_if if self.form else {})


def attempt(request: HttpRequest, lifecycle: Lifecycle, record: Any, verb: str, who: Who) -> Attempt:
    seen = request.POST.get("revision", "")
    revision = int(seen) if seen.isascii() and seen.isdigit() and len(seen) < 10 else record.revision
    try:
        lifecycle.check(record, verb, who)
    except WrongRole as refusal:
        raise PermissionDenied(str(refusal)) from None
    except NotAllowed as refusal:
        return Attempt(refusal=str(refusal))
    if request.method != "POST":
        form = lifecycle.form(record, verb, who, initial=request.GET.dict() if record._state.adding else None)
        return Attempt(form=form, revision=revision)
    try:
        return Attempt(step=lifecycle.advance(record, verb, who, request.POST, revision=revision))
    except Invalid as invalid:
        # The act's own form is English.
        form = invalid.form if reader() == ENGLISH else lifecycle.form(record, verb, who, request.POST)
        return Attempt(form=form, revision=revision)
    except Overtaken as refusal:
        return Attempt(refusal=str(refusal))
    except NotAllowed as refusal:
        if not record._state.adding and verb not in lifecycle.offered(lifecycle.model.objects.get(pk=record.pk), who):
            return Attempt(refusal=str(refusal))
        # What was typed stays, beside the reason.
        form = lifecycle.form(record, verb, who, request.POST)
        return Attempt(form=form, refusal=str(refusal), revision=revision)
