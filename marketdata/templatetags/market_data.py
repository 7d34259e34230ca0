"""What pages say of the delay, and whether they show the reference markets."""

from typing import Any

from django import template
from django.template import Context

from marketdata import reference_books
from marketdata.delay.policy import in_words
from marketdata.delay.sight import sight_of

register = template.Library()


@register.simple_tag(takes_context=True)
def data_delay(context: Context) -> str:
    """How late this viewer's data is, in words. Empty if it is live."""
    delay = sight_of(context["request"]).delay
    return in_words(delay) if delay else ""


@register.filter
def sees_reference_books(user: Any) -> bool:
    return reference_books.may_see(user)
