"""Take the pictures of the explorer for the README and the docs, from a real JupyterLab.

Needs the `test` extra, and Chromium on PATH. Run it as ``python scripts/screenshot.py``.
"""

import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Locator

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "browser"))

import harness  # noqa: E402

CELL = """import lawmind_nb as lm
lm.explore("u_t = a u_xx - b u", "u(x,0) = sin(x)", play=False, timeout=60)"""


def save(dashboard: Locator, name: str) -> None:
    page = dashboard.page
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)  # MathJax fetches its fonts as it needs them
    picture = Image.open(BytesIO(dashboard.screenshot())).convert("RGB")
    path = ROOT / "docs" / "images" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1024} KB")


def main() -> None:
    if harness.find_chromium() is None:
        sys.exit("This needs Chromium on PATH.")
    with (
        TemporaryDirectory() as folder,
        harness.jupyter_lab(Path(folder)) as lab,
        harness.chromium() as browser,
        harness.offline_page(browser, device_scale_factor=1.25) as page,
    ):
        dashboard = lab.open(page).run(CELL).locator(".law-explorer")
        dashboard.get_by_role("button", name="Full page").click()
        dashboard.get_by_text("Step 1 of").wait_for()  # until then the cards are still moving
        dashboard.get_by_role("button", name="Solution: skip").click()
        dashboard.locator(".law-figure svg").first.wait_for()
        save(dashboard, "solution.png")
        dashboard.get_by_role("button", name="Stage 3").click()
        dashboard.get_by_text("Stage 3 accepts").wait_for()
        dashboard.get_by_role("button", name="Insertions").click()
        save(dashboard, "explorer.png")


if __name__ == "__main__":
    main()
