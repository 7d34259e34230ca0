import os

import pytest

pytest_plugins = [
    "tests.harness.pace",
    "tests.harness.exchange",
    "tests.harness.admission",
    "tests.harness.operations",
    "tests.harness.settlement",
    "tests.harness.models",
    "tests.harness.posttrade",
    "tests.harness.servers",
    "tests.harness.venues",
    "tests.harness.browser",
    "tests.harness.accounts",
    "tests.harness.world",
    "tests.harness.asgi",
]


def _no_skip(report):
    if report.skipped and os.environ.get("PARKETT_TESTS_MAY_NOT_SKIP"):
        report.outcome, report.longrepr = "failed", f"No test may skip here. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skip((yield))
