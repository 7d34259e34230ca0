from portal.core.admin import accounts, trail  # noqa: F401
