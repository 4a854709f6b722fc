"""What the algorithms share: base classes, parameters, input layers and sinks."""
