"""From readings to anomalies and their errors, with no port, file or clock."""
