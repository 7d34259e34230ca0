from portal.core.admin import accounts, mail, trail  # noqa: F401
