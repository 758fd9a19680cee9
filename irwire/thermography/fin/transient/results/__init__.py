"""The diffusivities, and the one conductivity among those that the routes give."""
