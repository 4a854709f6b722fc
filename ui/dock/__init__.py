"""The dock: its panels, what it draws on the canvas, and the work behind each button."""
