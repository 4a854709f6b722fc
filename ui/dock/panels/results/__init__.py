"""Widgets that show an answer, and act on it."""
