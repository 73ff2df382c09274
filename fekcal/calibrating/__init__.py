"""Sample a geometry, fit its curves, and choose where a calibration comes from."""
