"""From frames to profiles. Nothing here knows the fin equation."""
