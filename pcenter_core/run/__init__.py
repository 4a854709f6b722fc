"""What every engine shares: the bracket, the scheduler over p, and the way to a `Result`."""
