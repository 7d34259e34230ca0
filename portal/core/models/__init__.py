from portal.core.models.accounts import ApiKey, Role, User
from portal.core.models.audit import AuditEntry
from portal.core.models.messages import Mail, Message
from portal.core.models.sign_in import SignInAttempts
from portal.core.models.venue import Venue

__all__ = ["ApiKey", "AuditEntry", "Mail", "Message", "Role", "SignInAttempts", "User", "Venue"]
