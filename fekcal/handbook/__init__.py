"""The handbook: the library as a static site, with a calculator for each geometry."""
