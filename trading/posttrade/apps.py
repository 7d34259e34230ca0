from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PostTradeConfig(AppConfig):
    name = "trading.posttrade"
    verbose_name = _("Negotiated trades and mistrades")

    def ready(self) -> None:
        from admission import workflows
        from trading.posttrade.workflows.exclusions import REPORTING_EXCLUSION
        from trading.posttrade.workflows.mistrades import MISTRADE
        from trading.posttrade.workflows.negotiations import NEGOTIATION

        workflows.register(NEGOTIATION, REPORTING_EXCLUSION, MISTRADE)
