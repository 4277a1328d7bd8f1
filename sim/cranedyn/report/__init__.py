"""The HTML design report."""
