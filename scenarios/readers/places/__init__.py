"""Read lists of masts and of places, from tables and GeoJSON."""
