"""From a recording to a steady image: registration, the steady state and faulty pixels."""
