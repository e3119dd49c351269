"""Downloading a catalogue's model: resumable, checked, and installed only when whole."""

import shutil
from pathlib import Path

from audio.catalogues import Offer, by_hand, with_files
from audio.errors import AudioError
from audio.fetching.store import claimed
from audio.fetching.transfer import Progress, bring, check_room
from audio.installing import install
from audio.speech_models import SpeechModel


def download(offer: Offer, home: Path, progress: Progress) -> SpeechModel:
    """What has arrived is kept in a hidden folder if this is interrupted."""
    with claimed(home, offer.name, lambda done: progress(done, offer.size)) as folder:
        if (home / offer.name).exists():
            raise AudioError(f"{offer.name}: already installed")
        offer = with_files(offer)
        check_room(folder, 2 * offer.size, offer.name)
        bring(offer.files, folder, offer.name, by_hand(offer.page), progress)
        source = folder / offer.files[0].name if offer.kind == "Vosk" else folder
        model = install(source, home, offer.language, lambda *_: progress(offer.size, offer.size))
        shutil.rmtree(folder)
    return model
