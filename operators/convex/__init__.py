"""Operators for individuals that are integer points of a convex set."""
