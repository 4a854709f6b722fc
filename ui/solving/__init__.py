"""From a request to an `Answer`, by calling the core; and an answer to the core's verifier."""
