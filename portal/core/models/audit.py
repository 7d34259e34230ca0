from contextlib import suppress
from typing import Any, NoReturn

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import get_language, gettext, pgettext
from django.utils.translation import gettext_lazy as _

from portal.core.language import ENGLISH, retell


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def about(self, subject: models.Model) -> "AuditQuerySet":
        return self.filter(subject_type=subject._meta.label_lower, subject_id=str(subject.pk))

    def update(self, **_: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    def delete(self) -> NoReturn:
        raise TypeError("The audit trail is append-only.")


class AuditEntry(models.Model):
    """Who did what to which record, when and why. Orders and quotes are in the journal instead."""

    time = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey("core.User", models.PROTECT, null=True, related_name="+")
    actor = models.CharField(_("by"), max_length=254)
    action = models.CharField(_("action"), max_length=80)
    subject_type = models.CharField(max_length=80)
    subject_id = models.CharField(max_length=80)
    subject = models.CharField(_("record"), max_length=200)
    reason = models.TextField(_("reason"), blank=True)
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    objects = AuditQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        # A record's timeline.
        indexes = [models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject")]
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The audit trail is append-only.")
        super().save(*args, **kwargs)

    def delete(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    @property
    def summary(self) -> str:
        """The action in words: "firm.suspend" reads "Firm: suspend"."""
        if get_language() == ENGLISH:
            return self.action.replace("_", " ").replace(".", ": ").capitalize()
        kind, _dot, verb = self.action.partition(".")
        with suppress(LookupError, ValueError):
            kind = capfirst(str(apps.get_model(self.subject_type)._meta.verbose_name))
        return f"{kind}: {pgettext('verb', verb.replace('_', ' '))}"

    @property
    def actor_in_words(self) -> str:
        return self.actor if self.user_id else retell(self.actor)

    @property
    def reason_in_words(self) -> str:
        """Parkett's own reasons are retold. A person's are left alone, unless the catalogue has just these words."""
        if self.user_id is None:
            return retell(self.reason)
        return gettext(self.reason) if " " in self.reason and "\r" not in self.reason else self.reason

    @property
    def detail_lines(self) -> list[str]:
        """The details in words. A pair is a value before and after."""

        def words(value: Any) -> str:
            if isinstance(value, list):
                return ", ".join(map(words, value)) or "–"
            return "–" if value in (None, "") else str(value)

        return [
            f"{name.removesuffix('_id').replace('_', ' ').capitalize()}: "
            + (" → ".join(map(words, value)) if isinstance(value, list) and len(value) == 2 else words(value))
            for name, value in self.details.items()
        ]
