from django import template

from trading.surveillance.models import Alert

register = template.Library()


@register.simple_tag
def open_alerts() -> int:
    return Alert.objects.filter(status=Alert.Status.OPEN).count()
