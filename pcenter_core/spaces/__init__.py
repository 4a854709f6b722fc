"""Kinds of distance. The relaxation knows one only as a `Space`, and a question only as a `Study`."""
