"""What market operations see and order."""
