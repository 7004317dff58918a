"""Stretches of real history as scenarios."""
