"""The test methods for ductile and cleaving metals: E1820, E1921 and E561."""
