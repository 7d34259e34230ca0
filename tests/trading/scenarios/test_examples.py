import re
from pathlib import Path

import pytest

from tests.trading.scenarios.replays import play, replay_file
from trading.scenarios.expectations import KEYS
from trading.scenarios.kinds import KINDS

EXAMPLES = sorted(Path(__file__).with_name("examples").glob("*.jsonl"))
GUIDE = (Path(__file__).resolve().parents[3] / "docs" / "scenarios.md").read_text("utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", GUIDE, re.DOTALL)[1]


@pytest.mark.parametrize("as_json", [True, False])
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_pass(path, as_json):
    result = replay_file(path, as_json)
    assert (result.code, result.errors) == (0, [])
    assert "accepted" in result.out.lower()


def test_the_example_in_the_docs_prints_what_the_docs_say(tmp_path):
    result = play(tmp_path, *block("jsonl").splitlines(), as_json=False)
    assert result.code == 0
    assert result.out.endswith(block("text"))


def test_the_docs_name_every_step_field_and_expectation():
    fields = [field for kind in KINDS.values() for field in (*kind.required, *kind.optional)]
    assert [name for name in (*KINDS, *fields, *KEYS) if f"`{name}`" not in GUIDE] == []
