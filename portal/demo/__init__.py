"""The demo venue. Its shares are real; its firms, people and prices are made up."""
