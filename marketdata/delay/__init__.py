"""The public delay: who is subject to it, what is recorded for it, and the market as it was."""
