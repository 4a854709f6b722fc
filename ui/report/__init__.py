"""The report: one web page with a map, a chart and tables."""
