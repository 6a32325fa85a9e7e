"""Signing in with OpenID Connect, for a team. None of it acts without `--sign-in`."""
