"""Rebuild docs/images/report.png from the demo: `python -m scripts.build_report_picture`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from omphale import Study
from tests.browser import chromium, open_page

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "report.png"

with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    report = Study.demo(folder).files["Report"]
    with open_page(browser, report, {"width": 1180, "height": 900}) as page:
        page.select_option("#zone", label="Gironde (33)")
        last = page.locator("#components").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1180, "height": last["y"] + last["height"] + 16}
        shot = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
shot.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)
