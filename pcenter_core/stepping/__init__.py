"""The interactive method of Ezra, Handler and Chen (1994), a step at a time."""
