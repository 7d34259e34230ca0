from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # Any command may queue mail, and its task must reach this venue's broker.
        import portal.celery  # noqa: F401
