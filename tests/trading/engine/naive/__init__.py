"""The market rules over one plain list, with fractions and brute force, to compare the engine with.

It imports nothing from the engine. Prices are millionths, times are microseconds, and an order's terms are a dict.
"""
