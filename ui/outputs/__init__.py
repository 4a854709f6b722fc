"""From an answer to words, tables, styled layers and files."""
