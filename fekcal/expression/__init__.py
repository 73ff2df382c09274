"""Read a formula safely: text → tree → numbers. Nothing here runs code."""
