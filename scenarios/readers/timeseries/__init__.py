"""Series and weather from users' files: find the time, the value and its unit, and lay them onto slots."""
