"""Checks of a crew's work. Each finding says what is wrong, the evidence, and what to do."""
