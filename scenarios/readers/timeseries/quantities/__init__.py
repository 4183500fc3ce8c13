"""Units and currencies, and the conversion of each kind of value to the units of a scenario."""
