"""What the algorithms share: their base class, parameters, given values and sinks."""
