from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ShortCodesConfig(AppConfig):
    name = "trading.shortcodes"
    verbose_name = _("Short codes")
