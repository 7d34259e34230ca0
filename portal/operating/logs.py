"""The log's two formats. Neither lets a secret through, whatever a library puts into a message or a traceback."""

import json
import logging
import re
from datetime import UTC, datetime

from django.conf import settings

HIDDEN = "[hidden]"
# What stands before a secret, and the secret.
_SECRETS = [
    re.compile(r"(\bpk_)[\w-]{20,}"),
    re.compile(r"(\bBearer )\S{8,}", re.IGNORECASE),
    re.compile(r"(\w://[^\s:/@]*:)[^\s/]+(?=@)"),
    re.compile(r"(\bpassword=)\S+"),
    # Links that are a credential.
    re.compile(r"(/(?:setup|password-reset|sign-up)/)(?:[\w-]+/)?[\w:%-]{20,}"),
]


def without_secrets(text: str) -> str:
    for pattern in _SECRETS:
        text = pattern.sub(rf"\1{HIDDEN}", text)
    for secret in (settings.SECRET_KEY, settings.METRICS_TOKEN):
        text = text.replace(secret, HIDDEN) if len(secret) >= 8 else text
    return text


class Plain(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


class Json(logging.Formatter):
    """One object a line."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": without_secrets(record.getMessage()),
        }
        if record.exc_info:
            entry["exception"] = without_secrets(self.formatException(record.exc_info))
        return json.dumps(entry)
