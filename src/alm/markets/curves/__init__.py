"""Zero curves from quotes, and their extrapolation."""
