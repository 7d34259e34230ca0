"""What all commands have in common."""

from msgspec import Struct


class BaseCommand(Struct, frozen=True, omit_defaults=True, tag_field="do"):
    pass
