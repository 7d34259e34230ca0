"""A firm's routes of its admission."""
