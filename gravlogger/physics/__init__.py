"""Tides, loading, normal gravity, reductions and terrain: arrays in, arrays out."""
