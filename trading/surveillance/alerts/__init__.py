"""What surveillance is told about, and what it makes of it (Exchange Rules §§ 10, 43)."""
