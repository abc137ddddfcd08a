"""What heads a report, and is saved with the project."""

import base64
import io
from pathlib import Path
from typing import Annotated

from fragilis.files.reading import file_bytes
from fragilis.model.errors import InputError
from fragilis.options import Option, Options

_LOGO_PIXELS = 900, 450


class TitleBlock(Options):
    project: Annotated[str, Option("Project", "The job's name.")] = ""
    job_number: Annotated[str, Option("Job number", "Your own reference.")] = ""
    revision: Annotated[str, Option("Revision", "Of the calculation.")] = ""
    date: Annotated[str, Option("Date", "In any form.", empty="the day on which the report is written")] = ""
    prepared_by: Annotated[str, Option("Prepared by", "The report leaves room to sign.")] = ""
    checked_by: Annotated[str, Option("Checked by", "The report leaves room to sign.")] = ""
    logo: Annotated[str, Option("Logo", "A PNG picture, in base 64.")] = ""


UNTITLED = TitleBlock()


def logo_of(path: Path) -> str:
    """The picture itself is kept, so that the project needs no other file."""
    from PIL import Image, ImageOps

    content, stream = file_bytes(path, 50_000_000), io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(f"{path.name} cannot be read as a picture. Choose a PNG or a JPEG file.") from None
    image.thumbnail(_LOGO_PIXELS)
    image.save(stream, "PNG")
    return base64.b64encode(stream.getvalue()).decode()


def logo_bytes(title: TitleBlock) -> bytes:
    """Raises ``ValueError`` if it is damaged."""
    content = base64.b64decode(title.logo, validate=True)
    if content and not content.startswith(b"\x89PNG"):
        raise ValueError("the logo is no picture")
    return content
