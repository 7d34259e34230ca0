"""Runs the engine durably: gateway, inboxes, the single writer, journal and snapshots."""
