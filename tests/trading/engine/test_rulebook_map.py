"""Keeps docs/rulebook-map.md honest. To require rows for more of a rulebook, add to `REQUIRED`."""

import re
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
MAP = (ROOT / "docs" / "rulebook-map.md").read_text("utf-8")
NO_TEST = "Not (software|built): "

# A section by itself, or with the paragraphs or numbers that need a row: "4:1-6" is § 4(1) to (6).
REQUIRED = {
    "Equiduct": """
        3 4:1-6 5 6:1-6 7:1-2 8:1-4 9 10:1-2 11:1-2 12:1-4 13:1-6 14:1-5 15:1-2 16:1-2 16a 17:1-5 18:1-2 19:1-9 20:1-3
        21:1-3 22:1-4 23:1-2 23a 24:1-3 25:1-4 26 27:1-2 28:1-4 29:1-4 30:1-2 31 32 33:1-2 34:1-2 35:1-3 36:1-4
        36a:1-4 10a:1-2 1:1-2 2:1-4 37:1-8 38 39 40:1-2 41:1-11 42 43 44 45 46 47 48 49
    """,
    "Exchange Rules": "25:1-3 26:1-2 27:1-7 37a:1-4 38a:1-2 41:1-3 42:1-5 42a:1-3",
    "Munich": "3:1-4 4:1-5 15:1-6",
}


def rows(rulebook):
    """(section, behaviour, tests) for each row under the rulebook's heading."""
    part = MAP.split(f"\n## {rulebook}\n")[1].split("\n## ")[0]
    return re.findall(r"^\| (§ .*?) \| (.*?) \| (.*?) \|$", part, re.MULTILINE)


def covered(rulebook):
    for cell, _, _ in rows(rulebook):
        for cited in cell.split("§")[1:]:
            section, *parts = re.findall(r"\d+[a-z]?", cited)
            yield from ((section, part) for part in parts or [""])


def required(rulebook):
    for word in REQUIRED[rulebook].split():
        section, _, span = word.partition(":")
        first, _, last = span.partition("-")
        yield from ((section, str(part)) for part in (range(int(first), int(last) + 1) if last else [first]))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def exists(reference):
    file, _, name = reference.partition("::")
    path = ROOT / file if "/" in file else HERE / file
    tests = re.findall(r"^(?:async )?def (test_\w+)", path.read_text("utf-8"), re.MULTILINE) if path.exists() else []
    return name in tests if name else bool(tests)


@pytest.mark.parametrize("rulebook", REQUIRED)
def test_every_paragraph_has_a_row(rulebook):
    assert set(required(rulebook)) - set(covered(rulebook)) == set()


@pytest.mark.parametrize("rulebook", REQUIRED)
def test_every_row_names_a_test_or_says_why_there_is_none(rulebook):
    assert [row for row in rows(rulebook) if not re.match(rf"`\S+\.py|{NO_TEST}\w", row[2])] == []


def test_every_test_that_is_named_exists():
    named = re.findall(r"`(\S+\.py(?:::\w+)?)`", MAP)
    assert len(named) > len(rows("Equiduct"))
    assert [reference for reference in named if not exists(reference)] == []


@pytest.mark.parametrize("name", ["rulebook-map.md", "market-rules.md", "scenarios.md"])
def test_every_link_leads_to_a_heading(name):
    page = ROOT / "docs" / name
    links = re.findall(r"\]\(([\w.-]*)#([^)]+)\)", page.read_text("utf-8"))
    assert links
    assert [link for link in links if link[1] not in anchors(page.with_name(link[0] or name))] == []


@pytest.mark.parametrize("rulebook", REQUIRED)
def test_every_section_that_the_engine_cites_is_on_the_map(rulebook):
    sources = " ".join(path.read_text("utf-8") for path in (ROOT / "trading" / "engine").rglob("*.py"))
    cited = set(re.findall(rf"{rulebook} §§? (\d+[a-z]?)", sources))
    assert cited - {section for section, _ in covered(rulebook)} == set()
