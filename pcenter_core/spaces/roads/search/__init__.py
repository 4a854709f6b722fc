"""Good placements along roads. Nothing here can make an answer false."""
