"""From frames, exported lines and logs to the temperature over position and time."""
