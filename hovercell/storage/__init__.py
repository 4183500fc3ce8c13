"""Write and read what hovercell keeps on disk."""
