"""Demos, practice and replays: the one place where the simulator meets the logger."""
