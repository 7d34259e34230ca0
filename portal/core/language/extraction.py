"""Finds every text that needs a translation, without gettext's programs."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.utils.translation.template import templatize

from portal.core.language import citations

ROOT = Path(__file__).resolve().parents[3]
_PACKAGES = ("portal", "admission", "trading", "marketdata")
# These word what is stored or what the API says, in plain English. All their prose counts, and `retell` finds it again.
_UNMARKED = (
    "trading/engine/",
    "admission/access.py",
    "admission/bars.py",
    "admission/people/access.py",
    "marketdata/delay/past.py",
    "marketdata/recordings/events.py",
    "marketdata/recordings/lobster.py",
    "portal/core/api/parsing.py",
    "trading/runtime/sources.py",
)
_PROSE = re.compile(r"[A-Za-z]{2} (?:[a-z]{2}|[\"%])|\)s [a-z]{2}")
_MARKERS = re.compile(r"_|n?p?gettext(?:_lazy|_noop)?")
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(?:_|n?p?gettext)\({_STRING}(?:, {_STRING})*")
_NOT_DETAILS = ("actor", "verb", "subject", "reason", None)


class Message(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""


def messages() -> dict[Message, list[str]]:
    """Each message, with the files that have it."""
    found: dict[Message, list[str]] = {}
    for path in sorted(_sources()):
        name, source = path.relative_to(ROOT).as_posix(), path.read_text(encoding="utf-8")
        for message in in_python(source, name.startswith(_UNMARKED)) if path.suffix == ".py" else _in_template(source):
            found.setdefault(message, []).append(name)
    return found


def _sources() -> Iterator[Path]:
    yield from (ROOT / "templates").rglob("*.html")
    for package in _PACKAGES:
        yield from (path for path in (ROOT / package).rglob("*.py") if "migrations" not in path.parts)


def _in_template(source: str) -> Iterator[Message]:
    for call in _TEMPLATE_CALL.findall(templatize(source)):
        yield from in_python(f"{call})")


def in_python(source: str, all_prose: bool = False) -> Iterator[Message]:
    if not (all_prose or re.search(r"gettext|_\(|audit\.", source)):
        return
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            yield from _of_call(node)
    if all_prose:
        yield from (Message(text) for text in _literals(tree) if _PROSE.search(text) and not _is_citation(text))


def _of_call(call: ast.Call) -> Iterator[Message]:
    if isinstance(call.func, ast.Name) and _MARKERS.fullmatch(name := call.func.id):
        texts = [each.value for each in call.args if isinstance(each, ast.Constant) and isinstance(each.value, str)]
        context = texts.pop(0) if "pgettext" in name else ""
        if texts:
            yield Message(texts[0], context, *texts[1:2])
    elif isinstance(call.func, ast.Attribute) and ast.unparse(call.func) in ("audit.record", "audit.entry"):
        for keyword in call.keywords:
            if keyword.arg == "verb":
                yield from (Message(verb.replace("_", " "), "verb") for verb in _literals(keyword.value))
            elif keyword.arg in ("actor", "reason") and isinstance(keyword.value, ast.Constant | ast.JoinedStr):
                yield from (Message(text) for text in _literals(keyword.value) if re.search("[a-z]{2}", text))
            elif keyword.arg not in _NOT_DETAILS:
                yield Message(str(keyword.arg).replace("_", " ").capitalize())


def _literals(node: ast.AST) -> Iterator[str]:
    """Strings other than docstrings. An f-string has "%(1)s", "%(2)s" and so on for its values."""
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            numbers = iter(range(1, len(parts) + 1))
            yield "".join(
                str(part.value).replace("%", "%%") if isinstance(part, ast.Constant) else f"%({next(numbers)})s"
                for part in parts
            )
        case ast.Expr(value=ast.Constant()) | ast.Subscript() | ast.Call(func=ast.Name(id="_" | "gettext")):
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _literals(child)


def _is_citation(text: str) -> bool:
    return bool(citations.PATTERN.fullmatch(text.replace("%(1)s", "§ 1")))
