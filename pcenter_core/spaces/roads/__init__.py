"""Travel along roads. The rules are in docs/roads.md."""
