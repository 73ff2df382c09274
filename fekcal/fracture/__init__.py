"""Fields → J, K, T and gauges, with their errors; and the refinement that makes those small."""
