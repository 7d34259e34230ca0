"""The opening and the closing at the home market's auction price, with providers on the other side (Equiduct § 19)."""
