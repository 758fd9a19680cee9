"""Series of readings: steady state, spikes, binning, harmonics and Laplace inversion."""
