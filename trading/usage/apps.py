from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class UsageConfig(AppConfig):
    name = "trading.usage"
    verbose_name = _("Usage and presence")
