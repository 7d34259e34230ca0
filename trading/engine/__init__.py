"""The rulebooks as pure Python: commands in, events out.

Prices are whole millionths and times are microseconds since 1970. Nothing here reads a clock, draws from a global
source of randomness or does I/O, so the same commands always give the same events.
"""
