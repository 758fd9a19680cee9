"""The picture that comes with a refusal. It has a folder of its own, so that an earlier result stays."""

from pathlib import Path

from irwire.core.charts import Chart
from irwire.report.charts import chart_drawing
from irwire.report.figures import develop
from irwire.report.folder import Delivery, deliver
from irwire.report.wording import file_names

REFUSAL_FOLDER = "refusal"


def save_picture(picture: Chart, results_folder: Path) -> Path:
    name = f"{file_names([picture.name])[0]}.png"
    return deliver(
        Delivery({name: develop(chart_drawing(picture)).png}, name), results_folder / REFUSAL_FOLDER
    )[0]
