"""From centrelines to temperature profiles: sampling, geometry and stitching."""
