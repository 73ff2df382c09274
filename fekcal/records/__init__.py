"""Read a table as machines and people save it."""
