"""`/ws/market/`, for which each web process reads and encodes a change once, and the feed's `/ws/reference/`."""
