"""The picture that comes with a refusal. It has a folder of its own, so that an earlier result stays."""

from pathlib import Path

from irwire.core.charts import Chart
from irwire.report.charts import chart_drawing
from irwire.report.figures import develop
from irwire.report.folder import REFUSAL_FOLDER, Delivery, deliver
from irwire.report.wording import file_names


def save_picture(picture: Chart, results_folder: Path) -> Path:
    name = f"{file_names([picture.name])[0]}.png"
    delivery = Delivery({name: develop(chart_drawing(picture)).png}, name)
    return deliver(delivery, results_folder / REFUSAL_FOLDER)[0]
