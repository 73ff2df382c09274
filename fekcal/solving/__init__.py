"""Bodies → normalized outcomes at a tolerance; the cache and the workers."""
