"""What each case is asked about: `shapes` finds it by name."""
