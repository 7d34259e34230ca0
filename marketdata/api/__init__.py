"""The REST routes for public market data and for reference feeds."""
