"""Parts for the market models that find their own prices: the day, stops, requests for quotes, common checks."""
