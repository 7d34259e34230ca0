from typing import Any

from django import template

register = template.Library()


@register.inclusion_tag("account/messages_link.html", takes_context=True)
def messages_link(context: template.Context) -> dict[str, Any]:
    """The link to the user's messages, with the number of those unread."""
    request = context["request"]
    return {"unread": request.user.inbox.filter(read_at=None).count(), "here": request.path.startswith("/messages/")}
