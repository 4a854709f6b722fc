"""Steering a study with the mouse, on the map."""
