"""Text, numbers, units and tables, as people and spreadsheets write them."""
