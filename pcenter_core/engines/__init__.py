"""The ways to close a bracket. `dispatch.py` lists them."""
