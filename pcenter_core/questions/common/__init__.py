"""What the questions have in common, from their options to the `Result`."""
