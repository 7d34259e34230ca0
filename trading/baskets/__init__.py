"""Many orders from one file."""
