"""The daemon under kills, outages, a month of data and load: ``python -m benchmarks.soak``."""
