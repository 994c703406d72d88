"""Turns a journal into results, the same way for logging, import and replay."""
