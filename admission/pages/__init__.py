"""A firm's pages of its admission."""
