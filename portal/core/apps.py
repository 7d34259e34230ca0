from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "portal.core"
    verbose_name = _("Accounts and audit")

    def ready(self) -> None:
        from portal.core import staff

        post_migrate.connect(staff.create_groups, sender=self)
