"""Sums over the demand, bounded by Lagrangian prices. See "Shares" in docs/method.md."""
