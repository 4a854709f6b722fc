"""Sites with a capacity, where the answer is an assignment. See "Capacities" in docs/method.md."""
