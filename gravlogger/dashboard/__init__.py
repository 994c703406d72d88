"""The field dashboard."""
