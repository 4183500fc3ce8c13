"""Read users' files as they save them: text, tables and time series."""
