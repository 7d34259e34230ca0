"""Django's search boxes, which fail when a refused form is shown again with a value that cannot be a key."""

from contextlib import suppress
from typing import Any

from django.contrib.admin import widgets
from django.core.exceptions import ValidationError


class _KeysOnly(widgets.AutocompleteMixin):
    def optgroups(self, name: str, value: Any, attr: Any = None) -> Any:
        target, keys = self.field.target_field, []
        for text in value:
            with suppress(ValidationError):
                target.run_validators(target.to_python(text))
                if text.isprintable():
                    keys.append(text)
        return super().optgroups(name, keys, attr)


class AutocompleteSelect(_KeysOnly, widgets.AutocompleteSelect):
    pass


class AutocompleteSelectMultiple(_KeysOnly, widgets.AutocompleteSelectMultiple):
    pass
