"""Reads the environment variables that say how mail leaves, and where its links lead."""

from email.utils import parseaddr
from urllib.parse import SplitResult, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def public_url(text: str) -> str:
    if not text:
        return ""
    url = _split(text)
    if url is None or url.scheme not in ("http", "https") or url.path.strip("/") or url.query or "@" in url.netloc:
        raise ImproperlyConfigured(
            "PARKETT_PUBLIC_URL must be an address without a path, such as https://venue.example."
        )
    return f"{url.scheme}://{url.netloc.lower()}"


def sender(text: str, public_url: str) -> str:
    if text and not (text.isprintable() and all(parseaddr(text)[1].partition("@"))):
        raise ImproperlyConfigured("PARKETT_MAIL_FROM must be an address, such as Venue <office@venue.example>.")
    host = urlsplit(public_url).hostname or ""
    return text or f"Parkett <parkett@{host if host[-1:].isalpha() and ':' not in host else 'localhost'}>"


def smtp(text: str) -> tuple[str, int, str, str, bool, bool]:
    """Host, port, user, password, and whether to use STARTTLS or TLS from the start."""
    url = _split(text)
    if url is None or url.scheme not in _SMTP_PORTS:
        raise ImproperlyConfigured(
            "EMAIL_URL must look like smtp+tls://user:password@host:587, with smtp, smtp+tls or smtp+ssl. "
            "Leave it unset to keep mail as files."
        )
    user, password = unquote(url.username or ""), unquote(url.password or "")
    port = url.port or _SMTP_PORTS[url.scheme]
    return url.hostname or "", port, user, password, url.scheme == "smtp+tls", url.scheme == "smtp+ssl"


def _split(text: str) -> SplitResult | None:
    try:
        url = urlsplit(text)
        return url if url.hostname and url.port != 0 else None
    except ValueError:
        return None
