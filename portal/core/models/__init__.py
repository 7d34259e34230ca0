from portal.core.models.accounts import ApiKey, Role, User
from portal.core.models.audit import AuditEntry
from portal.core.models.venue import Venue

__all__ = ["ApiKey", "AuditEntry", "Role", "User", "Venue"]
