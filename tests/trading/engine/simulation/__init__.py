"""Random commands for the engine. A seed reproduces a run."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.invariants", f"{__name__}.compared")
