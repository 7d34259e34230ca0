"""`parkett replay` on spoilt copies of the examples."""

import json
import re
from pathlib import Path

from tests.portal.fuzz.junk import rounds, spoil_bytes, spoil_json, spoil_word
from tests.trading.scenarios import replays
from trading.scenarios.kinds import KINDS

EXAMPLES = sorted(Path(replays.__file__).with_name("examples").glob("*.jsonl"))


def spoil_line(dice, line):
    if dice.random() < 0.3:
        return dice.choice((spoil_bytes, spoil_word))(dice, line)
    step = json.loads(line)
    if dice.random() < 0.3:
        do, kind = dice.choice(list(KINDS.items()))
        step = {"do": do} | {name: step.get(name, 1) for name in kind.required}
    return spoil_json(dice, step, [*KINDS[step["do"]].optional, "instrument", "expect"]).encode()


def test_a_spoilt_scenario_runs_or_exits_2_naming_the_line(tmp_path, findings):
    path = tmp_path / "spoilt.jsonl"
    for dice in rounds(600):
        example = dice.choice(EXAMPLES)
        lines = [line for line in example.read_bytes().splitlines() if line]
        at = dice.randrange(len(lines))
        lines[at] = spoil_line(dice, lines[at])
        path.write_bytes(b"\n".join(lines))
        with findings.trying((example.name, at, lines[at])):
            result = replays.replay_file(path, as_json=dice.random() < 0.5)
            findings.outcomes[result.code] += 1
            result.out.encode()
            if result.code == 2:
                (error,) = result.errors
                assert (int(re.match(r"line (\d+): .*\w", error)[1]) > at, result.out) == (True, "")
                assert len(error) < 1000
    findings.require_none()
    assert findings.outcomes.keys() == {0, 1, 2}
