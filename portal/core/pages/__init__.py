"""Parts that all pages share, and the pages of a user's own account."""
