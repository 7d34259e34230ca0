from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from portal.core import database
from portal.core.accounts import lock, two_factor
from portal.core.models import User


class Command(BaseCommand):
    help = "Removes a user's second factor and lifts their lock: for an administrator who has lost app and codes."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, **options: Any) -> None:
        database.require_venue()
        user = User.objects.filter(email=options["email"].lower()).first()
        if user is None:
            raise CommandError(f"There is no user with the address {options['email']}.")
        if not two_factor.reset(user, actor="command line", reason="Lost second factor"):
            raise CommandError(f"{user} has no second factor.")
        lock.unlock(user, actor="command line", reason="Lost second factor")
        self.stdout.write(f"{user} can sign in with the password alone, and then set up a new app.")
