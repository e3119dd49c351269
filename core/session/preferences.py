"""The former home of `remember`, for the modules that still import it from here."""

from core.settings.store import remember, remember_recent

__all__ = ["remember", "remember_recent"]
