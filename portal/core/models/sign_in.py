from django.db import models


class SignInAttempts(models.Model):
    """The run of failed sign-ins for an address. Addresses without an account have one too, so it gives none away."""

    email = models.CharField(primary_key=True, max_length=254)
    count = models.PositiveIntegerField(default=0)
    # For clearing away runs that are over.
    last_at = models.DateTimeField(db_index=True)
    # Whether the lock that this run led to has been recorded.
    reported = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.email}: {self.count}"
