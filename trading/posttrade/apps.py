from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PostTradeConfig(AppConfig):
    name = "trading.posttrade"
    verbose_name = _("Negotiated trades and mistrades")
