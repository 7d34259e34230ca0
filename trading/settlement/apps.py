from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SettlementConfig(AppConfig):
    name = "trading.settlement"
    verbose_name = _("Settlement")

    def ready(self) -> None:
        from admission.workflows import register
        from trading.settlement.workflows import ARRANGEMENT, DISCREPANCY

        register(ARRANGEMENT, DISCREPANCY)
