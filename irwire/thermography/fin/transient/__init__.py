"""The whole recording: the fin equation fitted to every moment, not only to the steady state."""
