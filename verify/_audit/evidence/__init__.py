"""Verdicts from numbers: a claim against certified values, on the modes that were computed."""
