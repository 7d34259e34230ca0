import re
from pathlib import Path

from trading.engine.models import MODELS
from trading.engine.refusals import Code, unknown_instrument

MARKET_RULES = Path(__file__).resolve().parents[3] / "docs" / "market-rules.md"


def test_every_code_has_a_rule_and_the_docs_give_the_same_one():
    rules = {**MODELS["equiduct"].rules, Code.UNKNOWN_INSTRUMENT: unknown_instrument("ABC").rule}
    documented = re.findall(
        r"^\| `(\w+)` \| ((?:Equiduct|Exchange Rules) .*?) \|", MARKET_RULES.read_text("utf-8"), re.MULTILINE
    )
    of_others = {"unknown_request", "request_not_allowed", "price_not_allowed", "pre_trade_check"}
    assert set(rules) == set(Code) - of_others
    assert dict(documented) == rules
