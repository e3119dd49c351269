"""A catalogue's model is downloaded here: resumably, checked, and installed only when complete."""

from pathlib import Path

from audio.errors import AudioError
from audio.store.catalogues import CatalogueEntry, advice_for_page, resolve_entry_files
from audio.store.download import ByteProgress, check_disk_space, download_files
from audio.store.local_install import install_model
from audio.store.spec_install import lock_download_folder
from audio.store.speech_models import SpeechModel
from resources.file_system import delete_folder


def download_catalogue_model(
    offer: CatalogueEntry, home: Path, progress: ByteProgress
) -> SpeechModel:
    """Download the model of a catalogue entry, and install it in the models folder `home`.

    If this is interrupted, what has arrived is kept in a hidden folder for the next time.
    """

    def report_waiting(bytes_done: int) -> None:
        progress(bytes_done, offer.size)

    def report_installing(_bytes_done: int, _bytes_total: int) -> None:
        progress(offer.size, offer.size)

    with lock_download_folder(home, offer.name, report_waiting) as download_folder:
        if (home / offer.name).exists():
            raise AudioError(f"{offer.name}: already installed")
        offer = resolve_entry_files(offer)
        check_disk_space(download_folder, 2 * offer.size, offer.name)  # the download, and its copy
        download_files(
            offer.files, download_folder, offer.name, advice_for_page(offer.page), progress
        )
        is_zip = offer.kind == "Vosk"
        source = download_folder / offer.files[0].name if is_zip else download_folder
        model = install_model(source, home, offer.language, report_installing)
        delete_folder(download_folder)
    return model
