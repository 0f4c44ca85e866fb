"""The certificate: what it claims, how it is stored, and how it is verified."""
