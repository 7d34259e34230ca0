"""Trading at or inside the quote of one specialist or market maker."""
