"""Writes a page as one HTML file that needs nothing else."""

import base64
from pathlib import Path

import jinja2

from labtem import __version__
from labtem.formats.pictures import Picture
from labtem.formats.text import printable
from labtem.formats.writers import write_text
from labtem.report.drawing import picture
from labtem.report.model import Page, Photo, Plot, Table


def write_page(path: Path, page: Page) -> None:
    def source(shown: Plot | Picture) -> str:
        if isinstance(shown, Picture):
            kind, data = shown.form, shown.data
        else:
            form, kind = ("png", "png") if shown.raster else ("svg", "svg+xml")
            data = picture(shown, form, page.mark)
        return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("labtem.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests |= {
        "table": lambda item: isinstance(item, Table),
        "plot": lambda item: isinstance(item, Plot),
        "photo": lambda item: isinstance(item, Photo),
    }
    text = environment.get_template("page.html").render(
        page=page, source=source, version=__version__
    )
    write_text(path, printable(text))
