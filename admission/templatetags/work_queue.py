from django import template

from admission import queue

register = template.Library()


@register.simple_tag
def waiting_count() -> int:
    return queue.count()
