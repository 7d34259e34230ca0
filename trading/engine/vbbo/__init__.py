"""Execution against liquidity providers at the volume-weighted best price (Equiduct §§ 24–35)."""
