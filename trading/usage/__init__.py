"""How heavily each firm uses the trading system, and whether market makers quote as they must."""
