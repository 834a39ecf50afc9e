"""Balls and their precision, and the methods that work on any function of them."""
