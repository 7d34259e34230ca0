from django.db import models


class Venue(models.Model):
    """Facts about the whole installation, in at most one row."""

    demo = models.BooleanField(default=False)
    # Where the web process last listened. A worker on another machine needs it for links in mail.
    address = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return "Demo venue" if self.demo else "Venue"

    @classmethod
    def is_demo(cls) -> bool:
        """In a demo, firms, prices and reference data are made up, and pages and API say so."""
        return cls.objects.filter(demo=True).exists()
