"""Distances to a true tree and accuracy of events."""
