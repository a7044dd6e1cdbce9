"""Logos and photos: PNG and JPEG files, checked and brought to the size of a page."""

import io
import warnings
from dataclasses import dataclass, field

from labtem.errors import InputError
from labtem.formats.text import File

MOST_BYTES = 20_000_000
MOST_PIXELS = 64_000_000
_LONGEST_SIDE_PX = 1600  # 230 dpi across a page
_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


@dataclass(frozen=True)
class Picture:
    """Upright, on white, and without the camera's notes of time and place."""

    form: str  # "png" or "jpeg"
    size_px: tuple[int, int]
    data: bytes = field(repr=False)


def is_picture(file: File) -> bool:
    return file.data.startswith(_SIGNATURES)


def read_picture(file: File) -> Picture:
    """Decodes all of it, so that a damaged file is found now and not when the report is due."""
    from PIL import Image, ImageOps

    if not is_picture(file):
        raise InputError(f"{file.name} is not a PNG or JPEG picture; save it as one")
    too_large = InputError(
        f"{file.name} has more than the limit of {MOST_PIXELS / 1e6:g} megapixels; scale it down"
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(file.data), formats=("PNG", "JPEG"))
            if opened.width * opened.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            form = "png" if opened.format == "PNG" else "jpeg"
            opened.draft(None, (_LONGEST_SIDE_PX, _LONGEST_SIDE_PX))
            image = ImageOps.exif_transpose(opened) or opened
            if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip
                image = image.convert("I").point(lambda value: value * (1 / 256)).convert("L")
            image = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(f"{file.name} is damaged or cut short; save the picture again") from None
    image.thumbnail((_LONGEST_SIDE_PX, _LONGEST_SIDE_PX))
    paper, stream = Image.new("RGB", image.size, "white"), io.BytesIO()
    paper.paste(image, mask=image)
    paper.save(stream, form, quality=88)
    return Picture(form, paper.size, stream.getvalue())
