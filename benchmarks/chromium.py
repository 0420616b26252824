"""Finding the browser in which pages are tested and timed."""

import os
import shutil

from playwright.sync_api import Playwright


def find_chromium(playwright: Playwright) -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    chosen = os.environ.get("SITING_BROWSER")
    return next(filter(None, map(shutil.which, [chosen] if chosen else names)), None)
