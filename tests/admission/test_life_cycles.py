"""What holds for every transition table. `PARKETT_TESTS_REWRITE=1` draws docs/life-cycles.md anew."""

import os
from pathlib import Path

import pytest
from django.utils.text import capfirst

from admission.workflows import LIFECYCLES
from portal.core.staff import StaffGroup

PAGE = Path(__file__).parents[2] / "docs" / "life-cycles.md"
INTRODUCTION = """\
# Life cycles

Drawn from the transition tables in `admission/workflows/`. [Admission](admission.md) explains them. An act's name is
the last part of its route. A dash under *From* creates the record; a dash under *To* leaves its status as it is.
"""


def targets(transition):
    return [status for status in (transition.target, *transition.otherwise) if status]


def table(lifecycle):
    route = f", `firm/{lifecycle.slug}/`" if hasattr(lifecycle, "slug") else ""
    lines = ["", f"## {capfirst(lifecycle.model._meta.verbose_name_plural)}{route}", ""]
    lines += ["| Act | From | To | By |", "|---|---|---|---|"]
    for verb, each in lifecycle.transitions.items():
        staff = [party.label.lower() for party in each.by if party in StaffGroup]
        by = [party.label.lower() for party in each.by if party not in StaffGroup]
        by += [f"staff ({', '.join(staff)})"] * bool(staff) + ["deadline"] * bool(each.due)
        cells = [f"`{verb.replace('_', '-')}`", ", ".join(each.sources) or "–", ", ".join(targets(each)) or "–"]
        lines.append(f"| {' | '.join(cells)} | {', '.join(by) or 'another step'} |")
    return "\n".join(lines) + "\n"


def test_the_manual_shows_the_tables_as_they_are():
    drawn = INTRODUCTION + "".join(map(table, LIFECYCLES))
    if os.environ.get("PARKETT_TESTS_REWRITE"):
        PAGE.write_text(drawn)
    assert PAGE.read_text() == drawn


@pytest.mark.parametrize("lifecycle", LIFECYCLES, ids=lambda lifecycle: lifecycle.model.__name__)
def test_a_table_names_exactly_its_models_statuses(lifecycle):
    named = {status for each in lifecycle.transitions.values() for status in (*each.sources, *targets(each))}
    assert named == set(lifecycle.model.Status.values)
