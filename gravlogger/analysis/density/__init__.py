"""The density of the rock that forms the relief."""
