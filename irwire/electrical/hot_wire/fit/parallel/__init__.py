"""The fits of a sensor beside the heater."""
