"""Trading in an open order book with auctions, as the Frankfurt rules have it."""
