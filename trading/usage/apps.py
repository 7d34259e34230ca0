from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class UsageConfig(AppConfig):
    name = "trading.usage"
    verbose_name = _("Usage and presence")

    def ready(self) -> None:
        from admission.workflows import register
        from trading.usage import workflows

        register(workflows.BREACH, workflows.HIGHER_LIMIT, workflows.SHORTFALL)
