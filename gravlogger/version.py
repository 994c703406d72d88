"""The version of the program. Stored results record the one that made them."""

VERSION = "0.1.0"
