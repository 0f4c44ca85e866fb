"""Depots that share nothing are solved one after another, and their certificates are joined into one."""
