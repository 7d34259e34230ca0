"""Every template has this filter."""

from django import template

from portal.core.language import retell

register = template.Library()


@register.filter
def retold(text: object) -> str:
    """A stored English text, in the page's language."""
    return retell(text or "")
