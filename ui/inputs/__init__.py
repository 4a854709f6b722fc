"""From the layers that a user chose to a request: a `Question` and its `Inputs`."""
