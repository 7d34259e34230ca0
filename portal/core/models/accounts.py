"""People, their roles, and the keys that programs sign in with."""

from typing import Any, ClassVar

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager, PermissionsMixin
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    """`staff` is the exchange's own. A user holds the others within a firm."""

    STAFF = "staff", _("Exchange staff")
    FIRM_ADMIN = "firm_admin", _("Firm administrator")
    TRADER = "trader", _("Trader")
    MARKET_MAKER = "market_maker", _("Market maker")
    # Reads the firm's orders, trades and admission records, and changes nothing.
    COMPLIANCE = "compliance", _("Compliance")


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())

    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email, **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True, **fields)


class User(AbstractBaseUser, PermissionsMixin):
    email = models.EmailField(_("e-mail address"), unique=True)
    name = models.CharField(_("name"), max_length=120)
    is_staff = models.BooleanField(_("exchange staff"), default=False)
    is_active = models.BooleanField(_("active"), default=True, help_text=_("Off blocks the sign-in and all API keys."))
    date_joined = models.DateTimeField(_("joined"), default=timezone.now, editable=False)
    # Empty: pages follow the browser, and mail is English.
    language = models.CharField(max_length=8, blank=True, default="", editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        ordering = ["email"]
        verbose_name = _("user")
        verbose_name_plural = _("users")

    def __str__(self) -> str:
        return self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.email = self.email.lower()
        super().save(*args, **kwargs)

    def clean(self) -> None:
        self.email = self.email.lower()


class ApiKey(models.Model):
    """A key acts as its user. Without one, it reads live market data for its licensee, or else is a feed's."""

    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="api_keys", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=80)
    licensee = models.CharField(_("licensee"), max_length=120, blank=True, default="")
    prefix = models.CharField(_("starts with"), max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked"), null=True)

    class Meta:
        ordering = ["-created_at"]
        verbose_name = _("API key")
        verbose_name_plural = _("API keys")

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def is_feed(self) -> bool:
        return self.user_id is None and not self.licensee
