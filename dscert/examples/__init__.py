"""Instances that are made up: a starter to edit, and timetables of any size."""

LINKS_PER_TASK = 16
