"""Instances from other sources: GTFS, TODS, the OR-Library, and a generator."""
