"""Scenarios: files of steps that run through the production engine, with no database."""

from trading.scenarios.command import replay

__all__ = ["replay"]
