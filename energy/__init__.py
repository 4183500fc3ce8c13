"""Flight power, batteries, solar output and the site model, as pure functions."""
