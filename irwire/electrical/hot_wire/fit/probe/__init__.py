"""The fits of a single probe, whose heater is its own thermometer."""
