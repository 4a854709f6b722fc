"""Maximal covering, quickly: good choices of p circles, and prices that bound every choice.

A matrix has a row for each circle, with the fraction that it reaches of each cell of the population.
"""
