"""A solid of any shape with flat cracks, as plain data, and its builder."""
