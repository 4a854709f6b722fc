"""The least sum of costs for p sites, on a sparse table. See "The least mean" in docs/method.md."""
