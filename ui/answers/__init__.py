"""The `Answer`: a question with its results, and who is served by which site."""
