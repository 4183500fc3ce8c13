"""How a table is laid out: its header metadata, its wide or long form, and the rows and columns to use."""
