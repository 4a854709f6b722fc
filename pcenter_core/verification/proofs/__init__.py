"""Confirming a bound, in the same way for every kind of travel.

A proof returns the name of its evidence, or "" if none is needed, and whether that proves the bound.
"""
