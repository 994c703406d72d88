"""Rock density and simple bodies."""
