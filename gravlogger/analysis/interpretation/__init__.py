"""Simple bodies that explain an anomaly."""
