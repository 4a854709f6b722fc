"""The dock's widgets. They show and collect values; the work is done elsewhere."""
