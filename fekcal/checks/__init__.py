"""Compare expressions with finite elements."""
