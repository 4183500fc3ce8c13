"""Upper bounds on the objective of every plan."""
