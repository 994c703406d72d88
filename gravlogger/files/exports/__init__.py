"""A survey's tables as CSV, xlsx, GeoJSON, GeoPackage and KML."""
