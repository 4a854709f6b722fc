"""Sites and scenarios as rows of plain text, for the dock, the report and the print layout."""
