"""The Python API. Users reach it at the top of the package, and never by these names."""
