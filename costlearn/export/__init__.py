"""Learned costs for other engines."""
