"""Parts of a page that htmx asks for. Without JavaScript, each form is a page of its own."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from trading.pages.forms import DeskForm

# Makes the page load the firm's tables again.
_CHANGED = {"HX-Trigger": "changed"}


def is_wanted(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def after_act(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    return HttpResponse(render(request, template, context).content, headers=_CHANGED)


def editor(request: HttpRequest, form: DeskForm, *, back: str, **context: Any) -> HttpResponse:
    """A form that opens under a table's row, and closes once it was sent without an error.

    The context has its `title`, the `act` on its button, and perhaps a `hint` and a `second_act`.
    """
    if form.is_bound and not form.errors:
        return HttpResponse(headers=_CHANGED) if is_wanted(request) else redirect(back)
    return render(request, f"desk/editor{'' if is_wanted(request) else '_page'}.html", {"form": form, **context})
