"""Better placements in the plane. See "The search" in docs/method.md."""
