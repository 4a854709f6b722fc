"""Shares of the population along roads, and their bound."""
