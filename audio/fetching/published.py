"""The models that Pausemark takes from their publishers, each at one revision."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from resources import model_folders


class Hub(NamedTuple):
    address: str
    variable: str  # of the environment, which may name a mirror
    main_branch: str

    @property
    def in_use(self) -> str:
        return (os.environ.get(self.variable) or self.address).rstrip("/")


class Pinned(NamedTuple):
    name: str
    size: int
    digest: str
    algorithm: str = "sha256"


HUB = Hub("https://huggingface.co", "HF_ENDPOINT", "main")
_MODELSCOPE = Hub("https://modelscope.cn", "MODELSCOPE_ENDPOINT", "master")


@dataclass(frozen=True)
class Published:
    name: str
    repository: str
    revision: str
    files: tuple[Pinned, ...]  # the weights last
    stored_size: int  # about, once converted
    site: Hub = HUB
    own_folder_name: str = ""

    @property
    def folder_name(self) -> str:
        """No model that a user added has such a name."""
        return self.own_folder_name or self.repository.replace("/", "--")

    @property
    def folder(self) -> Path:
        """Where it is, or will be."""
        found = model_folders.converted(self.folder_name)
        return found or model_folders.writable_home() / self.folder_name

    @property
    def is_here(self) -> bool:
        return model_folders.converted(self.folder_name) is not None

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def host(self) -> str:
        return urlsplit(self.site.in_use).netloc

    @property
    def page(self) -> str:
        return f"{self.site.address}/{self.repository}"

    def url(self, file: Pinned, revision: str = "") -> str:
        return (
            f"{self.site.in_use}/{self.repository}/resolve/{revision or self.revision}/{file.name}"
        )


_TOKENIZER = Pinned(
    "tokenizer.json", 2_480_466, "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"
)


def _whisper(name: str, revision: str, stored_size: int, *own: tuple[int, str]) -> Published:
    names = "config.json", "generation_config.json", "model.safetensors"
    *settings, weights = (Pinned(file, *pin) for file, pin in zip(names, own, strict=True))
    files = (*settings, _TOKENIZER, weights)
    return Published(name, f"openai/whisper-{name}", revision, files, stored_size)


TINY = _whisper(
    "tiny",
    "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
    63_000_000,
    (1983, "ffdccec4f3211f4c63310f2b7098f309fe70f3952cedc5e4d11e43f5b2379b98"),
    (3747, "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512"),
    (151_061_672, "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"),
)
BASE = _whisper(
    "base",
    "e37978b90ca9030d5170a5c07aadb050351a65bb",
    106_000_000,
    (1983, "a153c53883a6799b6f056b4a8d1a515c9926d03994682ba88a7616618d7da0c1"),
    (3807, "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4"),
    (290_403_936, "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"),
)
SMALL = _whisper(
    "small",
    "973afd24965f72e36ca33b3055d56a652f456b4d",
    290_000_000,
    (1967, "e6a2b489da1b5aed65a8eb8d1e7466fa867ad5643a8bc138ba708bd56b2875c4"),
    (3868, "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53"),
    (966_995_080, "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b"),
)
TURBO = Published(
    "large-v3-turbo",
    "openai/whisper-large-v3-turbo",
    "41f01f3fe87f28c78e2fbf8b568835947dd65ed9",
    (
        Pinned("config.json", 1256, "ad2f44ff1ed66e12765b2392dc041469db91a462", "git"),
        Pinned("generation_config.json", 3772, "cbe752958dc3e4671b0e0220aa1c545423a6d5f5", "git"),
        Pinned("tokenizer.json", 2_710_337, "17456db595adc78a973f97d69d8cb50bc87c0b1c", "git"),
        Pinned(
            "model.safetensors",
            1_617_824_864,
            "542566a422ae4f3fd23f1ba11add198fca01bbf82e66e6a2857b3f608b1eb9d1",
        ),
    ),
    890_000_000,
)
VOICES = Published(
    "speakers",
    "models/iic/speech_campplus_sv_zh_en_16k-common_advanced",
    "v1.0.0",
    (
        Pinned(
            "campplus_cn_en_common.pt",
            28_044_640,
            "92f29b94e6948786a26778c9e302525d185bb08c8b9f5252ed98776902840199",
        ),
    ),
    28_000_000,
    _MODELSCOPE,
    model_folders.VOICES_FOLDER,
)
WHISPERS = {model.name: model for model in (BASE, SMALL, TURBO, TINY)}
ALL = WHISPERS | {VOICES.name: VOICES}


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"


def announcement(models: list[Published]) -> str:
    """What is about to be fetched from one site, to be said first."""
    names = " and ".join("the speaker model" if m is VOICES else m.repository for m in models)
    return (
        f"fetching {names} from {models[0].host}, once: a download of "
        f"{megabytes(sum(m.size for m in models))}, of which "
        f"{megabytes(sum(m.stored_size for m in models))} stay in {model_folders.writable_home()}"
    )


def way_round(models: list[Published]) -> str:
    files = ", ".join(file.name for file in models[0].files)
    pages = " and ".join(model.page for model in models)
    return (
        f"Try again later, or fetch {files} from {pages} on another computer, and drop "
        f"{'it' if models[0] is VOICES else 'their folder'} on the window "
        "(or run: pausemark models add PATH)"
    )
