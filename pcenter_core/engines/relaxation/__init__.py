"""The bracket and the loops that close it, for any space. docs/method.md says why the bounds hold."""
