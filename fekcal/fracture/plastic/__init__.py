"""J, openings and loads of plastic bodies, with their errors."""
