"""Draws the program's icon, a fragility curve: ``python -m tools.make_icon``."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from fragilis.numerics import normal


def main() -> None:
    image = Image.new("RGBA", (2048, 2048))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((64, 64, 1984, 1984), 380, fill="#0072B2")
    z = np.linspace(-3, 3, 900)
    for x, y in zip(1024 + 230 * z, 1600 - 1150 * normal.cdf(z)):
        pen.ellipse((x - 85, y - 85, x + 85, y + 85), fill="white")
    pen.ellipse((844, 845, 1204, 1205), fill="#E69F00")
    folder = Path(__file__).resolve().parents[1] / "resources"
    small = image.resize((256, 256), Image.Resampling.LANCZOS)
    for name in ("fragilis.png", "fragilis.ico"):
        small.save(folder / name)


if __name__ == "__main__":
    main()
