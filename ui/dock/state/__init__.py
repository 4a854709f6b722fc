"""What the dock holds, and how a project saves it."""
