"""Physical specimens and test methods, on any calibration."""
