"""The same along the front of a solid."""
