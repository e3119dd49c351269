"""The earlier name of `core.slides.sharing.shared_copy`."""

from core.slides.sharing import shared_copy as cleaned_deck

__all__ = ["cleaned_deck"]
