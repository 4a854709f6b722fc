"""The checks for travel along roads, with graph code of their own. docs/roads.md has the rules."""
