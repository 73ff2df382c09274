"""Tagged mesh → fields → K, T and gauges, with errors."""
