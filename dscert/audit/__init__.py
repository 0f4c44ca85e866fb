"""Certify every instance below some folders, each in a process of its own, and sum up."""
