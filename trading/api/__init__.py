"""The REST routes for orders, quotes and trades."""
