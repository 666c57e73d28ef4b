"""Readers that turn files into problems."""
