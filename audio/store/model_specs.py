"""These are the specs of the models that Pausemark downloads, each pinned to one revision."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from audio.store.canary_segments import CANARY_SEGMENTS
from audio.store.parakeet_segments import PARAKEET_SEGMENTS
from resources import model_folders


class ModelHub(NamedTuple):
    """A hub is a site that hosts repositories of models."""

    official_url: str
    endpoint_variable: str  # the environment variable that may name a mirror
    main_branch: str

    @property
    def endpoint(self) -> str:
        """Requests go to this URL: the mirror's if one is named, and else the official one."""
        return (os.environ.get(self.endpoint_variable) or self.official_url).rstrip("/")


class PinnedFile(NamedTuple):
    """This names one file of a model, with the size and the checksum that it must have."""

    name: str
    size: int  # in bytes
    digest: str
    algorithm: str = "sha256"  # or "git", for git's SHA-1 of a blob
    # If it is converted as it arrives: the size and SHA-256 of each of its consecutive segments.
    segments: tuple[tuple[int, str], ...] = ()


HUGGING_FACE = ModelHub("https://huggingface.co", "HF_ENDPOINT", "main")
_MODELSCOPE = ModelHub("https://modelscope.cn", "MODELSCOPE_ENDPOINT", "master")


@dataclass(frozen=True)
class ModelSpec:
    """A model spec tells which files make a model, where they come from, and where it is kept."""

    name: str  # as the user knows it
    repository: str
    revision: str
    files: tuple[PinnedFile, ...]  # the weights come last
    installed_size: int  # roughly, in bytes, once it is converted and installed
    hub: ModelHub = HUGGING_FACE
    custom_folder_name: str = ""  # if empty, the folder is named after the repository

    @property
    def folder_name(self) -> str:
        """The model's folder has this name, which no model that a user added has."""
        return self.custom_folder_name or self.repository.replace("/", "--")

    @property
    def folder(self) -> Path:
        """The model is installed in this folder, or will be."""
        installed_folder = model_folders.find_installed_folder(self.folder_name)
        return installed_folder or model_folders.writable_models_folder() / self.folder_name

    @property
    def is_installed(self) -> bool:
        """This tells whether the model is installed, and is intact."""
        return model_folders.find_installed_folder(self.folder_name) is not None

    @property
    def size(self) -> int:
        """This is the size of the download, in bytes."""
        return sum(file.size for file in self.files)

    @property
    def host(self) -> str:
        """The download comes from this host, which may be a mirror."""
        return urlsplit(self.hub.endpoint).netloc

    @property
    def page(self) -> str:
        """This is the URL of the model's page on the official hub."""
        return f"{self.hub.official_url}/{self.repository}"

    def url(self, file: PinnedFile, revision: str = "") -> str:
        """Return a file's download URL, at the pinned revision unless another is given."""
        repository_url = f"{self.hub.endpoint}/{self.repository}"
        return f"{repository_url}/resolve/{revision or self.revision}/{file.name}"


_SHARED_TOKENIZER = PinnedFile(
    "tokenizer.json", 2_480_466, "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"
)


def _make_whisper_spec(
    name: str,
    revision: str,
    stored_size: int,
    config: tuple[int, str],
    generation_config: tuple[int, str],
    weights: tuple[int, str],
) -> ModelSpec:
    """Describe a Whisper that has the shared tokenizer. Each file is a size and a SHA-256."""
    return ModelSpec(
        name=name,
        repository=f"openai/whisper-{name}",
        revision=revision,
        files=(
            PinnedFile("config.json", *config),
            PinnedFile("generation_config.json", *generation_config),
            _SHARED_TOKENIZER,
            PinnedFile("model.safetensors", *weights),
        ),
        installed_size=stored_size,
    )


WHISPER_TINY = _make_whisper_spec(
    name="tiny",
    revision="169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
    stored_size=63_000_000,
    config=(1983, "ffdccec4f3211f4c63310f2b7098f309fe70f3952cedc5e4d11e43f5b2379b98"),
    generation_config=(3747, "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512"),
    weights=(151_061_672, "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"),
)
WHISPER_BASE = _make_whisper_spec(
    name="base",
    revision="e37978b90ca9030d5170a5c07aadb050351a65bb",
    stored_size=106_000_000,
    config=(1983, "a153c53883a6799b6f056b4a8d1a515c9926d03994682ba88a7616618d7da0c1"),
    generation_config=(3807, "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4"),
    weights=(290_403_936, "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"),
)
WHISPER_SMALL = _make_whisper_spec(
    name="small",
    revision="973afd24965f72e36ca33b3055d56a652f456b4d",
    stored_size=290_000_000,
    config=(1967, "e6a2b489da1b5aed65a8eb8d1e7466fa867ad5643a8bc138ba708bd56b2875c4"),
    generation_config=(3868, "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53"),
    weights=(966_995_080, "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b"),
)
WHISPER_TURBO = ModelSpec(
    name="large-v3-turbo",
    repository="openai/whisper-large-v3-turbo",
    revision="41f01f3fe87f28c78e2fbf8b568835947dd65ed9",
    files=(
        PinnedFile("config.json", 1256, "ad2f44ff1ed66e12765b2392dc041469db91a462", "git"),
        PinnedFile(
            "generation_config.json", 3772, "cbe752958dc3e4671b0e0220aa1c545423a6d5f5", "git"
        ),
        PinnedFile("tokenizer.json", 2_710_337, "17456db595adc78a973f97d69d8cb50bc87c0b1c", "git"),
        PinnedFile(
            "model.safetensors",
            1_617_824_864,
            "542566a422ae4f3fd23f1ba11add198fca01bbf82e66e6a2857b3f608b1eb9d1",
        ),
    ),
    installed_size=890_000_000,
)
PARAKEET = ModelSpec(
    name="parakeet",
    repository="nvidia/parakeet-tdt-0.6b-v3",
    revision="541d1f99c6b0c3cd0b11a95167540bb8edefd82b",
    files=(
        PinnedFile(
            "config.json", 1_153, "e747b85e1bdfd300c8b8ac63bac8dd5221f8fe9bc275b48d06c735fcd6971b6e"
        ),
        PinnedFile(
            "tokenizer.json",
            1_159_960,
            "bd321b096832a3f270bd3b2a88823957920f1a5c5ada71114a26ea729d0cbe91",
        ),
        PinnedFile(
            "model.safetensors",
            2_508_311_120,
            "3a2026366188c8c68598edbbff92f8d11590a08e0ae2e6775544e7b07d6a5e11",
            segments=PARAKEET_SEGMENTS,
        ),
    ),
    installed_size=662_000_000,
)
PARAKEET_LANGUAGES = frozenset(
    "bg cs da de el en es et fi fr hr hu it lt lv mt nl pl pt ro ru sk sl sv uk".split()
)
# This one translates speech.
CANARY = ModelSpec(
    name="canary",
    repository="nvidia/canary-1b-v2",
    revision="d455706339a6b32e1aa40f82c713a482a0c938e2",
    files=(
        PinnedFile(
            "config.json", 1_591, "e6818410f7dd0a460a4f09324d5fb4ec76b64410416e1ce172e06658335b2aa2"
        ),
        PinnedFile(
            "tokenizer.json",
            2_189_980,
            "286dd42a7b27e15332195df556c2df6d383bb4c4869774b055e1666a72e6bc64",
        ),
        PinnedFile(
            "model.safetensors",
            3_916_173_816,
            "4f6d381f6a939b95e9f8516212148b701e9b3805d26462c4c3e9e34f3d89b6f8",
            segments=CANARY_SEGMENTS,
        ),
    ),
    installed_size=1_021_000_000,
)
CANARY_LANGUAGES = PARAKEET_LANGUAGES
# This is CAM++, which computes the speaker embeddings for diarisation.
SPEAKER_MODEL = ModelSpec(
    name="speakers",
    repository="models/iic/speech_campplus_sv_zh_en_16k-common_advanced",
    revision="v1.0.0",
    files=(
        PinnedFile(
            "campplus_cn_en_common.pt",
            28_044_640,
            "92f29b94e6948786a26778c9e302525d185bb08c8b9f5252ed98776902840199",
        ),
    ),
    installed_size=28_000_000,
    hub=_MODELSCOPE,
    custom_folder_name=model_folders.SPEAKER_MODEL_FOLDER,
)
WHISPER_SPECS = {
    spec.name: spec for spec in (WHISPER_BASE, WHISPER_SMALL, WHISPER_TURBO, WHISPER_TINY)
}
SPEECH_SPECS = {PARAKEET.name: PARAKEET} | WHISPER_SPECS
ALL_SPECS = SPEECH_SPECS | {SPEAKER_MODEL.name: SPEAKER_MODEL, CANARY.name: CANARY}


def format_megabytes(byte_count: int) -> str:
    """Format a size for the user, such as "1,618 MB"."""
    return f"{byte_count / 1e6:,.0f} MB"


def download_notice(specs: list[ModelSpec]) -> str:
    """Word the notice that must come before these models are downloaded, all from one hub."""
    names = " and ".join(
        "the speaker model" if spec is SPEAKER_MODEL else spec.repository for spec in specs
    )
    download_size = format_megabytes(sum(spec.size for spec in specs))
    installed_size = format_megabytes(sum(spec.installed_size for spec in specs))
    return (
        f"fetching {names} from {specs[0].host}, once: a download of {download_size}, "
        f"of which {installed_size} stay in {model_folders.writable_models_folder()}"
    )


def manual_download_advice(specs: list[ModelSpec]) -> str:
    """Tell the user how to get these models by hand, for when a download has failed."""
    file_names = ", ".join(file.name for file in specs[0].files)
    pages = " and ".join(spec.page for spec in specs)
    what_to_drop = "it" if specs[0] is SPEAKER_MODEL else "their folder"
    return (
        f"Try again later, or fetch {file_names} from {pages} on another computer, and drop "
        f"{what_to_drop} on the window (or run: pausemark models add PATH)"
    )
