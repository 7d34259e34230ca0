"""Signing up and in, on django-allauth: confirmed addresses, a second factor, and a lock after failures."""
