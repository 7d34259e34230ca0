"""The life cycles after a trade, one transition table each."""
