"""Execution quality: what VBBO trades saved against the home market."""
