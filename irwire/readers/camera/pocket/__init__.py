"""Low-cost cameras for a phone, a pocket or a circuit board."""
