"""The fund and its strategies in real history: named episodes, and the walk-forward."""
