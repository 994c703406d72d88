"""Calls of other programs. They run under the interpreter that PEER_PYTHON names."""
