"""Turn a checked scenario file into arrays, with one value for each slot."""
