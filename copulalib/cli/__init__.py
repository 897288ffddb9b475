"""The ``copulalib`` command."""
