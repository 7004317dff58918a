"""The term-structure model: fit, simulate, price asset classes, check."""
