"""The same along the straight front of a plane body that has a thickness, on prisms."""
