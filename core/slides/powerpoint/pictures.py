"""Writing a deck's pictures anew, with only the pixels that show and none of their metadata.

PowerPoint stores a whole picture however it is cropped. A `blip` element names the picture; its
siblings `srcRect` and `stretch/fillRect` say which part shows, as insets from the four edges.
"""

import io
import math
import struct
from dataclasses import dataclass
from typing import Any

from PIL import ExifTags, Image, ImageSequence, JpegImagePlugin

from core.slides.powerpoint.elements import DRAWING_NAMESPACE, Element

PixelBox = tuple[int, int, int, int]  # left, top, right and bottom

_INSET_UNITS = 100_000  # to the whole width or height
_RASTER_SUFFIXES = {
    "JPEG": "jpeg",
    "MPO": "jpeg",  # a phone's photo, with further pictures behind the first
    "GIF": "gif",
    "PNG": "png",
    "TIFF": "png",
    "BMP": "png",
    "DIB": "png",
    "WEBP": "png",
}
_METAFILE_TYPES = {"image/x-emf": "emf", "image/x-wmf": "wmf"}
_METAFILE_SIGNATURES = (b"\x01\x00\x00\x00", b"\xd7\xcd\xc6\x9a", b"\x01\x00\x09\x00")
_EMF_DESCRIPTION_FIELDS = slice(60, 68)  # its length in UTF-16 units, and its offset
_PNG_MODES = ("1", "L", "LA", "I;16", "P", "RGB", "RGBA")


@dataclass(frozen=True)
class CleanPicture:
    """A picture that can be cleaned. The slow work is left to `encode`."""

    original: bytes
    suffix: str
    crop: PixelBox | None = None

    @property
    def content_type(self) -> str:
        return f"image/x-{self.suffix}" if self._is_metafile else f"image/{self.suffix}"

    @property
    def _is_metafile(self) -> bool:
        return self.suffix in _METAFILE_TYPES.values()

    def encode(self) -> bytes:
        """Return the cleaned file. Of its metadata, only what affects its look is kept."""
        if self._is_metafile:
            return _without_description(self.original) if self.suffix == "emf" else self.original
        output = io.BytesIO()
        with Image.open(io.BytesIO(self.original)) as image:
            if self.suffix == "gif":
                self._save_animation(image, output)
            elif self.suffix == "jpeg":
                self._save_photo(image, output)
            else:
                pixels = self._visible_pixels(image)
                if pixels.mode not in _PNG_MODES:
                    pixels = pixels.convert("RGBA")
                    pixels.info = {}  # its colour profile was for the other mode
                pixels.save(output, "PNG")
        return output.getvalue()

    def _visible_pixels(self, image: Image.Image) -> Image.Image:
        pixels = image.crop(self.crop)
        kept_keys = ("transparency", "icc_profile", "duration", "loop")
        pixels.info = {key: image.info[key] for key in kept_keys if key in image.info}
        return pixels

    def _save_animation(self, image: Image.Image, output: io.BytesIO) -> None:
        first, *others = map(self._visible_pixels, ImageSequence.Iterator(image))
        # The frames are whole pictures, so each must be cleared before the next.
        first.save(output, "GIF", save_all=True, append_images=others, disposal=2)

    def _save_photo(self, image: Any, output: io.BytesIO) -> None:
        exif = Image.Exif()
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        if orientation:
            exif[ExifTags.Base.Orientation] = orientation
        self._visible_pixels(image).save(
            output,
            "JPEG",
            qtables=image.quantization,  # with the same tables, next to nothing is lost
            subsampling=JpegImagePlugin.get_sampling(image),
            icc_profile=image.info.get("icc_profile"),
            exif=exif if orientation else b"",
        )


def crop_to_visible_part(fill: Element, original: bytes, content_type: str) -> CleanPicture | None:
    """Return the part of a picture that a `blipFill` shows, and adjust the fill's insets to it.

    Returns None for a picture that cannot be cleaned: a cropped drawing, or an unknown format.
    """
    across = _visible_range(fill, "l", "r")
    down = _visible_range(fill, "t", "b")
    is_cropped = (across, down) != ((0, 1), (0, 1))
    if content_type in _METAFILE_TYPES and original.startswith(_METAFILE_SIGNATURES):
        suffix = "emf" if original[40:44] == b" EMF" else "wmf"
        return None if is_cropped else CleanPicture(original, suffix)
    try:
        with Image.open(io.BytesIO(original)) as image:
            width, height = image.size
            raster_suffix = _RASTER_SUFFIXES.get(image.format or "")
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
    if raster_suffix is None:
        return None
    if not is_cropped:
        return CleanPicture(original, raster_suffix)
    left, right = _crop_axis(fill, ("l", "r"), across, width)
    top, bottom = _crop_axis(fill, ("t", "b"), down, height)
    return CleanPicture(original, raster_suffix, (left, top, right, bottom))


def _inset(rectangle: Element | None, edge: str) -> float:
    """Return an inset as a share of the whole. A negative one reaches outwards."""
    text = "0" if rectangle is None else rectangle.get(edge, "0")
    return float(text[:-1]) / 100 if text.endswith("%") else float(text) / _INSET_UNITS


def _source_range(fill: Element, near_edge: str, far_edge: str) -> tuple[float, float]:
    source = fill.find("{*}srcRect")
    return _inset(source, near_edge), 1 - _inset(source, far_edge)


def _visible_range(fill: Element, near_edge: str, far_edge: str) -> tuple[float, float]:
    """Return the part of the picture that shows along one axis, in shares of its length."""
    start, end = _source_range(fill, near_edge, far_edge)
    # A picture that is stretched beyond its shape is cut off at the shape's edge.
    target = fill.find("{*}stretch/{*}fillRect")
    near_inset = _inset(target, near_edge)
    far_inset = _inset(target, far_edge)
    scale = (end - start) / max(1 - near_inset - far_inset, 1 / _INSET_UNITS)
    start += max(-near_inset, 0) * scale
    end -= max(-far_inset, 0) * scale
    return max(start, 0), min(end, 1)


def _crop_axis(
    fill: Element, edges: tuple[str, str], visible: tuple[float, float], length: int
) -> tuple[int, int]:
    """Return the range of pixels to keep along one axis, and restate `srcRect` for that range."""
    first = min(math.floor(visible[0] * length + 1e-6), length - 1)
    stop = max(math.ceil(visible[1] * length - 1e-6), first + 1)
    start, end = _source_range(fill, *edges)
    source = fill.find("{*}srcRect")
    if source is None:
        source = fill.makeelement(f"{DRAWING_NAMESPACE}srcRect")
        fill.find("{*}blip").addnext(source)
    near_edge, far_edge = edges
    source.set(near_edge, str(round(_INSET_UNITS * (start * length - first) / (stop - first))))
    source.set(far_edge, str(round(_INSET_UNITS * (stop - end * length) / (stop - first))))
    return first, stop


def _without_description(emf: bytes) -> bytes:
    """Blank the text in an EMF's header, which may name the file that it was printed from."""
    length, offset = struct.unpack("<II", emf[_EMF_DESCRIPTION_FIELDS])
    description = emf[offset : offset + 2 * length]
    return emf[:offset] + bytes(len(description)) + emf[offset + len(description) :]
