from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "portal.core"
    verbose_name = _("Accounts and audit")

    def ready(self) -> None:
        from allauth.account.signals import password_reset
        from allauth.mfa.signals import authenticator_used

        from portal.core import staff
        from portal.core.accounts import adapters, addresses, two_factor

        post_migrate.connect(staff.create_groups, sender=self)
        post_migrate.connect(addresses.cover_all_users, sender=self)
        post_save.connect(addresses.follow_user, sender=self.get_model("User"))
        password_reset.connect(adapters.after_password_reset)
        authenticator_used.connect(two_factor.note_shown)
